//! Writes the body of `abi::exports`: one symbol for every name, and the table that finds them.
//!
//! A declared command has three parts. Its *entry* has the C signature and packs the arguments for `call`, which
//! guards and logs. Its *body* unpacks and converts them. Its *route*, shared by all the type variants, sends them to
//! the open list, the method or both.

use super::aliases::Aliases;
use super::conversion::Conversion;
use super::registry::Command;
use super::sources::{Declaration, WrittenEntry};
use std::collections::{BTreeMap, HashMap, HashSet};

const EXPORT: &str = "#[unsafe(no_mangle)]";
const NAKED: &str = "#[unsafe(naked)] pub unsafe extern \"C\" fn";

pub struct Library {
    pub gl: Vec<Command>,
    /// Names that refuse, unless they are written by hand.
    pub other_names: Vec<String>,
    /// The commands of the version and the extensions that programs are told of.
    pub advertised: HashSet<String>,
    /// The commands that refuse under `EVERGL_GL_VERSION=1.5`.
    pub new_in_version_2: HashSet<String>,
    pub declarations: Vec<Declaration>,
    pub written: Vec<WrittenEntry>,
    /// Whether each export is a thunk that aligns the stack.
    pub aligns_stack: bool,
}

fn join(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

impl Library {
    pub fn generate(&self) -> String {
        let mut names: BTreeMap<&str, Option<&Command>> = BTreeMap::new();
        names.extend(
            self.other_names.iter().chain(self.written.iter().map(|entry| &entry.name)).map(|name| (&**name, None)),
        );
        names.extend(self.gl.iter().map(|command| (&*command.name, Some(command))));
        let aliases = Aliases::new(&self.gl);
        let declared = self.declared(&names, &aliases);

        let mut code: String = self.declarations.iter().enumerate().map(|(at, found)| route(at, found)).collect();
        let mut bodies = HashMap::new();
        let mut signatures = Vec::new();
        let mut refusing = Vec::new();
        for (id, (&name, &command)) in names.iter().enumerate() {
            let written = self.written.iter().find(|entry| entry.name == name);
            let mut signature = name.to_string();
            if let Some((command, at)) =
                command.and_then(|command| Some((command, self.find(command, &declared, &aliases)?)))
            {
                let declaration = &self.declarations[at];
                let conversion = Conversion::new(command, declaration)
                    .unwrap_or_else(|why| panic!("{name} does not fit Context::{}: {why}", declaration.method));
                let text = body(command, at, &conversion, self.new_in_version_2.contains(name));
                let count = bodies.len();
                let body = *bodies.entry(text).or_insert_with_key(|text| {
                    code += &format!("unsafe fn body{count}{text}\n");
                    count
                });
                code += &self.entry(command, id, body, written.is_none(), declaration, &conversion);
                signature.extend(command.params.iter().map(|param| format!(" {}", param.trace_code())));
            } else if let Some(WrittenEntry { path, words, exports_itself: false, .. }) = written {
                code += &format!("{EXPORT} {NAKED} {name}() {{ forward!({words}, {path}) }}\n");
            } else if command.is_some() || written.is_none() {
                let export = if written.is_none() { EXPORT } else { "" };
                code += &format!("{export} {NAKED} {name}() {{ refuse!({id}) }}\n");
                refusing.extend(self.advertised.get(name));
            }
            signatures.push(signature);
        }
        code += &format!("#[cfg(test)] pub(super) const ADVERTISED_BUT_REFUSING: &[&str] = &{refusing:?};\n");
        code + &tables(&names.into_keys().collect::<Vec<_>>(), &signatures)
    }

    /// The number of the declaration for each declared name, and for its canonical name.
    fn declared<'a>(
        &'a self,
        names: &BTreeMap<&str, Option<&Command>>,
        aliases: &Aliases<'a>,
    ) -> HashMap<&'a str, usize> {
        let mut declared = HashMap::new();
        let mut canonical = Vec::new();
        for (at, declaration) in self.declarations.iter().enumerate() {
            for name in &declaration.names {
                let is_command = names.get(&**name).is_some_and(Option::is_some);
                assert!(is_command, "Context::{}: no command {name}", declaration.method);
                assert!(declared.insert(&**name, at).is_none(), "{name} is declared twice");
                canonical.push((aliases.canonical(name), at));
            }
        }
        canonical.into_iter().chain(declared).collect()
    }

    /// The number of the declaration that serves `command`: its own, or else that of an alias.
    fn find<'a>(&self, command: &'a Command, declared: &HashMap<&str, usize>, aliases: &Aliases<'a>) -> Option<usize> {
        let fits = |&&at: &&usize| Conversion::new(command, &self.declarations[at]).is_ok();
        let of_alias = || declared.get(aliases.canonical(&command.name)).filter(fits);
        declared.get(&*command.name).or_else(of_alias).copied()
    }

    fn entry(
        &self,
        command: &Command,
        id: usize,
        body: usize,
        exported: bool,
        declaration: &Declaration,
        conversion: &Conversion,
    ) -> String {
        let name = &command.name;
        let numbers = 0..command.params.len();
        let params = join(command.params.iter().enumerate().map(|(at, param)| format!("a{at}: {}", param.rust())));
        let header = format!("({params}) -> {}", command.result.rust());
        let words = join(numbers.clone().map(|at| format!("a{at}.to_word()")));
        let mut statements =
            format!("Word::from_word(call::<_, {}>({id}, &[{words}], body{body}))", declaration.floatless);
        if let Some(fast) = &declaration.fast {
            let mut reads: String =
                conversion.reads.iter().map(|(name, read)| format!("&& let Ok({name}) = {read} ")).collect();
            if self.new_in_version_2.contains(name) {
                reads += "&& c.require_version_2().is_ok() ";
            }
            let arguments = join(declaration.args.iter().chain(&conversion.arguments).cloned());
            if let Some(method) = &declaration.fast_compile {
                statements.insert_str(
                    0,
                    &format!("if let Some(c) = compiling() {reads}&& c.{method}({arguments}) {{ return; }} "),
                );
            }
            statements = format!(
                "#[cold] #[inline(never)] unsafe extern \"C\" fn slow{header} {{ {statements} }}
                if let Some(c) = direct() {reads}&& c.{fast}({arguments}) {{ return; }}
                slow({})",
                join(numbers.map(|at| format!("a{at}")))
            );
        }
        let function = |name: &str| format!("pub unsafe extern \"C\" fn {name}{header} {{ {statements} }}\n");
        let words: usize = command.params.iter().map(|param| if param.rust() == "f64" { 2 } else { 1 }).sum();
        match (exported, self.aligns_stack) {
            (false, _) => function(name),
            (true, false) => format!("{EXPORT} {}", function(name)),
            (true, true) => {
                let aligned = format!("aligned_{name}");
                format!("{}{EXPORT} {NAKED} {name}{header} {{ forward!({words}, {aligned}) }}\n", function(&aligned))
            }
        }
    }
}

/// All of a body but its name.
fn body(command: &Command, route: usize, conversion: &Conversion, needs_version_2: bool) -> String {
    let mut text = format!("(c: &mut Context, a: &[u64; {}]) -> Result<u64> {{ ", command.params.len());
    if needs_version_2 {
        text += "c.require_version_2()?; ";
    }
    for (at, param) in command.params.iter().enumerate() {
        text += &format!("let a{at}: {} = Word::from_word(a[{at}]); ", param.rust());
    }
    text.extend(conversion.reads.iter().map(|(name, read)| format!("let {name} = {read}?; ")));
    text += &conversion.extents;
    let result = format!("route{route}(c, {})?", conversion.arguments.join(", "));
    match &conversion.output {
        Some(output) => text + &format!("let value = {result}; value.store({output}); Ok(0) }}"),
        None => text + &format!("Ok({result}.to_word()) }}"),
    }
}

fn route(number: usize, declaration: &Declaration) -> String {
    let Declaration { method, params, inside, .. } = declaration;
    let arguments = join(declaration.args.iter().cloned().chain((0..params.len()).map(|at| format!("p{at}"))));
    let mut statements = String::new();
    let listed = match &declaration.compile {
        Some(compile) => Some(format!("c.{compile}({arguments})")),
        None if declaration.now => None,
        None if params.iter().any(|param| param.starts_with("Client")) => {
            panic!("Context::{method} needs now or compile=")
        }
        None => Some(format!("c.record_command({inside}, Box::new(move |c| c.{method}({arguments})))")),
    };
    if let Some(listed) = listed {
        statements +=
            &format!("if c.compiling() {{ let listed = {listed}; if !c.also_runs(listed)? {{ return Ok(()); }} }} ");
    }
    if declaration.records {
        statements += "c.admit_self_recording()?; ";
    } else if !inside {
        statements += "c.outside_begin_end()?; ";
    }
    let params = join(params.iter().enumerate().map(|(at, param)| format!("p{at}: {param}")));
    let result = if declaration.result.is_empty() { "()" } else { &declaration.result };
    format!(
        "unsafe fn route{number}(c: &mut Context, {params}) -> Result<{result}> {{ {statements}c.{method}({arguments}) }}\n"
    )
}

/// Tables of offsets, not of pointers, so that the loader has nothing to relocate.
fn tables(names: &[&str], signatures: &[String]) -> String {
    let ends = signatures.iter().scan(0, |end, signature| {
        *end += signature.len();
        Some(*end)
    });
    let starts: Vec<usize> = [0].into_iter().chain(ends).collect();
    let offsets: String = names.iter().map(|name| format!(".long {name} - evergl_entry_offsets\\n")).collect();
    format!(
        "pub(super) const COUNT: usize = {};
        pub(super) static SIGNATURES: &str = {:?};
        pub(super) static SIGNATURE_STARTS: [u32; COUNT + 1] = {starts:?};
        entry_offsets!(\"{offsets}\");\n",
        names.len(),
        signatures.concat(),
    )
}
