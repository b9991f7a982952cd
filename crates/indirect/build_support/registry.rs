//! Reads the commands and tokens of one version and some extensions from a Khronos XML registry.

use roxmltree::{Document, Node};
use std::collections::{BTreeMap, HashMap, HashSet};

/// The GLX request that carries a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Carrier {
    Render,
    Single,
    VendorPrivate,
}

pub struct Command {
    pub name: String,
    pub opcode: Option<(Carrier, u32)>,
    pub params: Vec<Param>,
    pub result: Option<Param>,
}

pub struct Param {
    pub name: String,
    /// The Rust type of the value, or of what it points to.
    pub scalar: &'static str,
    pub indirection: usize,
    pub is_const: bool,
    /// The registry's expression for the number of values behind a pointer. This and `name` are in lower case.
    pub len: String,
}

impl Param {
    fn new(node: Node) -> Param {
        let text: String = node.children().filter(Node::is_text).filter_map(|child| child.text()).collect();
        let scalar = match child_text(node, "ptype").unwrap_or("void") {
            "GLbyte" => "i8",
            "GLubyte" | "GLboolean" => "u8",
            "GLshort" => "i16",
            "GLushort" => "u16",
            "GLint" | "GLsizei" => "i32",
            "GLuint" | "GLenum" | "GLbitfield" => "u32",
            "GLfloat" | "GLclampf" => "f32",
            "GLdouble" | "GLclampd" => "f64",
            "void" => "c_void",
            other => panic!("{other} has no encoding"),
        };
        Param {
            name: child_text(node, "name").expect("a parameter has a name").to_lowercase(),
            scalar,
            indirection: text.matches('*').count(),
            is_const: text.contains("const"),
            len: node.attribute("len").unwrap_or_default().to_lowercase(),
        }
    }

    pub fn rust_type(&self) -> String {
        (if self.is_const { "*const " } else { "*mut " }).repeat(self.indirection) + self.scalar
    }

    /// The bytes of one value.
    pub fn scalar_size(&self) -> usize {
        self.scalar[1..].parse::<usize>().unwrap_or_else(|_| panic!("{} has no size", self.name)) / 8
    }
}

pub fn parse(xml: &'static [u8]) -> Document<'static> {
    let text = std::str::from_utf8(xml).expect("the registry is UTF-8");
    Document::parse(text.trim_start_matches('\u{feff}')).expect("the registry is XML")
}

fn children<'a>(node: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn child_text<'a>(node: Node<'a, 'a>, tag: &'static str) -> Option<&'a str> {
    children(node, tag).next()?.text()
}

/// The first of a command's opcodes. Later ones are for pixel buffer objects.
fn opcode(command: Node) -> Option<(Carrier, u32)> {
    let glx = children(command, "glx").next()?;
    let carrier = match glx.attribute("type")? {
        "render" => Carrier::Render,
        "single" => Carrier::Single,
        _ => Carrier::VendorPrivate,
    };
    Some((carrier, glx.attribute("opcode")?.parse().ok()?))
}

pub struct Registry<'a> {
    root: Node<'a, 'a>,
    /// The names of the commands and tokens that are asked for, those of the core first.
    pub required: Vec<&'a str>,
}

impl<'a> Registry<'a> {
    /// `extensions` has one name to a line.
    pub fn new(document: &'a Document<'a>, api: &str, version: &str, extensions: &str) -> Registry<'a> {
        let is_wanted = |node: &Node| match node.tag_name().name() {
            "feature" => node.attribute("api") == Some(api) && node.attribute("number") <= Some(version),
            "extension" => extensions.lines().any(|name| node.attribute("name") == Some(name)),
            _ => false,
        };
        let items = document.descendants().filter(is_wanted).flat_map(|feature| feature.descendants());
        let mut seen = HashSet::new();
        let required = items.filter_map(|item| item.attribute("name")).filter(|name| seen.insert(*name)).collect();
        Registry { root: document.root_element(), required }
    }

    /// The names and values of the tokens that are numbers.
    pub fn enums(&self) -> BTreeMap<&'a str, &'a str> {
        let all = children(self.root, "enums").flat_map(|group| children(group, "enum"));
        let required: HashSet<_> = self.required.iter().collect();
        all.filter_map(|item| item.attribute("name").zip(item.attribute("value")))
            .filter(|(name, value)| required.contains(name) && !value.starts_with('"'))
            .collect()
    }

    pub fn commands(&self) -> Vec<Command> {
        let all: HashMap<&str, Node> = children(self.root, "commands")
            .flat_map(|list| children(list, "command"))
            .filter_map(|command| Some((child_text(children(command, "proto").next()?, "name")?, command)))
            .collect();
        let describe = |name: &&str| {
            let command = *all.get(name)?;
            let alias = children(command, "alias").find_map(|alias| all.get(alias.attribute("name")?));
            let result = Param::new(children(command, "proto").next()?);
            Some(Command {
                name: name.to_string(),
                opcode: opcode(command).or_else(|| opcode(*alias?)),
                params: children(command, "param").map(Param::new).collect(),
                result: (result.rust_type() != "c_void").then_some(result),
            })
        };
        self.required.iter().filter_map(describe).collect()
    }
}
