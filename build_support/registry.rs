//! Reads commands and features from the Khronos XML registry.

use roxmltree::{Document, Node};
use std::collections::HashSet;

#[derive(Clone)]
pub struct Command {
    pub name: String,
    pub alias: Option<String>,
    pub result: CType,
    pub params: Vec<CType>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CType {
    pub name: String,
    /// Such as `GLfloat` or `void`.
    pub base: String,
    /// The number of stars.
    pub depth: usize,
    pub constant: bool,
    /// How many values a pointer leads to, if that is fixed.
    pub len: Option<usize>,
    /// The registry's `len`, such as `count*4`; empty if it gives none.
    pub len_expression: String,
    pub is_primitive_mode: bool,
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

pub fn commands<'a>(registry: &'a Document<'a>) -> impl Iterator<Item = Command> {
    children(registry.root_element(), "commands").flat_map(|list| children(list, "command")).map(|command| {
        let proto = children(command, "proto").next().expect("a command has a prototype");
        Command {
            name: child_text(proto, "name").expect("a command has a name").into(),
            alias: children(command, "alias").find_map(|alias| alias.attribute("name")).map(String::from),
            result: CType::new(proto),
            params: children(command, "param").map(CType::new).collect(),
        }
    })
}

/// The names of the commands and enums of OpenGL up to `version`, and of `extensions`.
pub fn required(registry: &Document, (major, minor): (i32, i32), extensions: &[&str]) -> HashSet<String> {
    let version = format!("{major}.{minor}");
    let wanted = |node: &Node| match node.tag_name().name() {
        "feature" => node.attribute("api") == Some("gl") && node.attribute("number") <= Some(&version),
        "extension" => node.attribute("name").is_some_and(|name| extensions.contains(&name)),
        _ => false,
    };
    let features = registry.descendants().filter(wanted);
    let blocks = features.flat_map(|feature| children(feature, "require"));
    let items = blocks.filter(|block| block.attribute("api").is_none_or(|api| api == "gl"));
    items.flat_map(|block| block.children()).filter_map(|item| item.attribute("name")).map(String::from).collect()
}

impl CType {
    fn new(node: Node) -> CType {
        let text: String = node.children().filter(Node::is_text).filter_map(|child| child.text()).collect();
        CType {
            name: child_text(node, "name").unwrap_or_default().into(),
            len_expression: node.attribute("len").unwrap_or_default().into(),
            base: child_text(node, "ptype").unwrap_or("void").into(),
            depth: text.matches('*').count(),
            constant: text.contains("const"),
            len: node.attribute("len").and_then(|len| len.parse().ok()),
            is_primitive_mode: node.attribute("group") == Some("PrimitiveType"),
        }
    }

    /// The Rust type of the base, and the enum that names it.
    fn base_types(&self) -> (&'static str, &'static str) {
        match self.base.as_str() {
            "void" => ("()", "NONE"),
            "GLboolean" => ("u8", "BOOL"),
            "GLbyte" | "GLchar" | "GLcharARB" => ("i8", "BYTE"),
            "GLubyte" => ("u8", "UNSIGNED_BYTE"),
            "GLshort" => ("i16", "SHORT"),
            "GLushort" => ("u16", "UNSIGNED_SHORT"),
            "GLint" | "GLsizei" => ("i32", "INT"),
            "GLuint" | "GLenum" | "GLbitfield" | "GLhandleARB" => ("u32", "UNSIGNED_INT"),
            "GLfloat" | "GLclampf" => ("f32", "FLOAT"),
            "GLdouble" | "GLclampd" => ("f64", "DOUBLE"),
            "GLintptr" | "GLsizeiptr" | "GLintptrARB" | "GLsizeiptrARB" => ("isize", "NONE"),
            "GLint64" | "GLint64EXT" => ("i64", "INT64_ARB"),
            "GLuint64" | "GLuint64EXT" => ("u64", "INT64_ARB"),
            "GLsync" | "GLDEBUGPROC" | "GLDEBUGPROCARB" | "GLDEBUGPROCKHR" => ("usize", "NONE"),
            other => panic!("no Rust type for {other}"),
        }
    }

    /// The Rust type of a number, or of what a pointer leads to.
    pub fn number(&self) -> &'static str {
        self.base_types().0
    }

    /// An expression for the size of what a pointer leads to, which for `void` is a byte.
    pub fn pointee_size(&self) -> String {
        match (self.depth, self.number()) {
            (2.., _) => "size_of::<usize>()".into(),
            (_, "()") => "1".into(),
            (_, number) => format!("size_of::<{number}>()"),
        }
    }

    /// The enum for what a pointer leads to.
    pub fn element(&self) -> &'static str {
        if self.depth == 1 { self.base_types().1 } else { "NONE" }
    }

    pub fn rust(&self) -> &'static str {
        match (self.depth, self.constant) {
            (0, _) => self.number(),
            (_, true) => "*const c_void",
            (_, false) => "*mut c_void",
        }
    }

    /// How the log shows an argument; see `abi::trace`.
    pub fn trace_code(&self) -> String {
        match (self.depth, self.base.as_str(), self.len) {
            (0, "GLenum", _) => if self.is_primitive_mode { "mode" } else { "enum" }.into(),
            (0, "GLbitfield" | "GLsync" | "GLDEBUGPROC", _) => "hex".into(),
            (0, ..) => self.number().into(),
            (1, "GLfloat" | "GLdouble" | "GLint", Some(len)) if self.constant => format!("{}*{len}", self.number()),
            _ => "hex".into(),
        }
    }
}
