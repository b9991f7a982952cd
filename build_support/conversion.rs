//! Matches the C arguments of a command, named `a0`, `a1`, ..., to the parameters of its method.

use super::extents::extent;
use super::registry::{CType, Command};
use super::sources::Declaration;
use std::collections::VecDeque;

pub struct Conversion<'a> {
    command: &'a Command,
    /// The first C argument that has not been used.
    next: usize,
    /// Numbers that were read through a pointer and have not been used, each with its type.
    spare: VecDeque<(String, &'static str)>,
    /// Pairs of a name and the `Result` that gives it an array of numbers.
    pub reads: Vec<(String, String)>,
    /// An expression for each parameter.
    pub arguments: Vec<String>,
    /// Statements that find the length of each pointer among them.
    pub extents: String,
    /// Where the `Value` in the variable `value` goes.
    pub output: Option<String>,
}

impl<'a> Conversion<'a> {
    pub fn new(command: &'a Command, declaration: &Declaration) -> Result<Conversion<'a>, String> {
        let mut conversion = Conversion {
            command,
            next: 0,
            spare: VecDeque::new(),
            reads: vec![],
            arguments: vec![],
            extents: String::new(),
            output: None,
        };
        for param in &declaration.params {
            let argument = conversion.argument(param, declaration.normalized)?;
            conversion.arguments.push(argument);
        }
        if declaration.result == "Value" {
            conversion.output = Some(conversion.borrow_values("borrow_mut", "value.numbers.len()")?);
        }
        if conversion.has_more() { Err("the method has too few parameters".into()) } else { Ok(conversion) }
    }

    fn has_more(&self) -> bool {
        !self.spare.is_empty() || self.next < self.command.params.len()
    }

    fn take(&mut self) -> Result<(String, &'a CType), String> {
        let param = self.command.params.get(self.next).ok_or("the method has too many parameters")?;
        self.next += 1;
        Ok((format!("a{}", self.next - 1), param))
    }

    /// The next argument, which is a pointer, as a `ClientAddress`.
    fn address(&mut self) -> Result<(String, &'a CType), String> {
        let (name, param) = self.take()?;
        if param.depth == 0 {
            return Err(format!("{name} is not a pointer"));
        }
        Ok((format!("ClientAddress({name}.expose_provenance())"), param))
    }

    /// Borrows the next argument through `method` of `ClientAddress`, for `count` of the values that it points to.
    fn borrow_values(&mut self, method: &str, count: &str) -> Result<String, String> {
        let (address, param) = self.address()?;
        Ok(format!("{address}.{method}({count} * {}, gl::{})", param.pointee_size(), param.element()))
    }

    /// The next argument as a parameter of type `wrapper`, bounded by what the command's arguments describe.
    fn bounded_pointer(&mut self, wrapper: &str) -> Result<String, String> {
        let (address, param) = self.address()?;
        let name = format!("a{}_len", self.next - 1);
        let len = extent(self.command, param, &format!("a{}", self.next - 1))?;
        self.extents += &format!("let {name} = {len}; ");
        Ok(match wrapper {
            "ClientPtr" => format!("{address}.borrow({name}, gl::{})", param.element()),
            "ClientPtrMut" => format!("{address}.borrow_mut({name}, gl::{})", param.element()),
            _ => format!("{address}.promised_mut({name})"),
        })
    }

    fn number(&mut self) -> Result<(String, &'static str), String> {
        if let Some(number) = self.spare.pop_front() {
            return Ok(number);
        }
        let (name, param) = self.take()?;
        if param.depth == 0 {
            return Ok((name, param.number()));
        }
        let len = param.len.ok_or(format!("{name} is a pointer with no fixed length"))?;
        self.reads.push((format!("{name}v"), format!("numbers::<{}, {len}>({name})", param.number())));
        self.spare.extend((0..len).map(|at| (format!("{name}v[{at}]"), param.number())));
        self.number()
    }

    fn cast(&mut self, to: &str) -> Result<String, String> {
        let (number, from) = self.number()?;
        Ok(match to {
            "bool" => format!("{number} != 0"),
            "f32" => format!("Scalar::plain({number})"),
            "GLenum" | "GLbitfield" => format!("{number} as u32"),
            _ if to == from => number,
            _ => format!("{number} as {to}"),
        })
    }

    fn argument(&mut self, param: &str, normalized: bool) -> Result<String, String> {
        if let Some((element, len)) = param.trim_matches(['[', ']']).split_once("; ") {
            let len = len.parse().map_err(|_| format!("{param} has no literal length"))?;
            let elements: Result<Vec<_>, _> = (0..len).map(|_| self.cast(element)).collect();
            return Ok(format!("[{}]", elements?.join(", ")));
        }
        match param {
            "ClientPtr" | "ClientPtrMut" | "PromisedMut" => self.bounded_pointer(param),
            "ClientAddress" => Ok(self.address()?.0),
            "Params" => match self.command.params.get(self.next) {
                Some(value) if value.depth == 0 => {
                    Ok(format!("Params::scalar(f64::from({}), {})", self.take()?.0, value.base == "GLint"))
                }
                _ => {
                    let pname = format!("a{}", self.next - 1);
                    let values = self.borrow_values("borrow", &format!("Params::count({pname})"))?;
                    Ok(format!("Params::read({pname}, {values})?"))
                }
            },
            "Vec4" => {
                let mut components = ["0.0", "0.0", "0.0", "1.0"].map(String::from);
                let conversion = if normalized { "normalized" } else { "plain" };
                for component in &mut components {
                    if self.has_more() {
                        *component = format!("Scalar::{conversion}({})", self.number()?.0);
                    }
                }
                Ok(format!("[{}]", components.join(", ")))
            }
            _ => self.cast(param),
        }
    }
}
