//! The language's types (section 4.1). A value of any type is a flat list of components.

use std::collections::HashMap;
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::language::{Extension, Language};
use crate::{DataType, SamplerTarget};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub element: Element,
    /// The length of an array, which is [`Type::UNSIZED`] until it is declared.
    pub array: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Void,
    Data(DataType),
    Structure(Arc<Structure>),
}

#[derive(Debug)]
pub struct Structure {
    pub name: String,
    pub fields: Vec<Field>,
    pub size: u32,
    /// 1 if no field is a structure.
    pub depth: usize,
    has_sampler: bool,
    has_array: bool,
    /// A hash of the name and of the fields' names and types, so that comparing two takes constant time.
    fingerprint: u64,
    by_name: HashMap<String, usize>,
}

#[derive(Debug)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    pub offset: u32,
}

impl PartialEq for Structure {
    fn eq(&self, other: &Self) -> bool {
        (self.fingerprint, self.size) == (other.fingerprint, other.size)
    }
}

impl Eq for Structure {}

impl Hash for Structure {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.fingerprint.hash(hasher);
    }
}

impl Structure {
    /// The error is the name of a field that is there twice.
    pub fn new(name: &str, members: Vec<(&str, Type)>) -> Result<Self, String> {
        let mut hasher = DefaultHasher::new();
        name.hash(&mut hasher);
        let mut structure = Self {
            name: name.to_owned(),
            fields: Vec::new(),
            size: 0,
            depth: 1,
            has_sampler: members.iter().any(|(_, ty)| ty.has_sampler()),
            has_array: members.iter().any(|(_, ty)| ty.has_array()),
            fingerprint: 0,
            by_name: HashMap::new(),
        };
        for (name, ty) in members {
            if structure.by_name.insert(name.to_owned(), structure.fields.len()).is_some() {
                return Err(name.to_owned());
            }
            (name, &ty).hash(&mut hasher);
            if let Element::Structure(inner) = &ty.element {
                structure.depth = structure.depth.max(inner.depth + 1);
            }
            let offset = structure.size;
            structure.size = offset.saturating_add(ty.size());
            structure.fields.push(Field { name: name.to_owned(), ty, offset });
        }
        Ok(Self { fingerprint: hasher.finish(), ..structure })
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.by_name.get(name).map(|&index| &self.fields[index])
    }
}

impl From<DataType> for Type {
    fn from(data: DataType) -> Self {
        Self { element: Element::Data(data), array: None }
    }
}

impl From<Structure> for Type {
    fn from(structure: Structure) -> Self {
        Self { element: Element::Structure(Arc::new(structure)), array: None }
    }
}

const SAMPLERS: [(&str, SamplerTarget, bool); 8] = [
    ("sampler1D", SamplerTarget::Texture1D, false),
    ("sampler2D", SamplerTarget::Texture2D, false),
    ("sampler3D", SamplerTarget::Texture3D, false),
    ("samplerCube", SamplerTarget::CubeMap, false),
    ("sampler1DShadow", SamplerTarget::Texture1D, true),
    ("sampler2DShadow", SamplerTarget::Texture2D, true),
    ("sampler2DRect", SamplerTarget::Rectangle, false),
    ("sampler2DRectShadow", SamplerTarget::Rectangle, true),
];

impl Type {
    pub const UNSIZED: u32 = 0;
    pub const VOID: Self = Self { element: Element::Void, array: None };
    pub const BOOL: Self = Self { element: Element::Data(DataType::Bool(1)), array: None };
    pub const INT: Self = Self { element: Element::Data(DataType::Int(1)), array: None };
    pub const FLOAT: Self = Self { element: Element::Data(DataType::Float(1)), array: None };

    /// The type that a keyword names.
    pub fn named(word: &str, language: Language) -> Option<Self> {
        let data = match *word.as_bytes() {
            _ if word == "void" => return Some(Self::VOID),
            _ if word == "float" => DataType::Float(1),
            _ if word == "int" => DataType::Int(1),
            _ if word == "bool" => DataType::Bool(1),
            [b'v', b'e', b'c', size @ b'2'..=b'4'] => DataType::Float(size - b'0'),
            [b'i', b'v', b'e', b'c', size @ b'2'..=b'4'] => DataType::Int(size - b'0'),
            [b'b', b'v', b'e', b'c', size @ b'2'..=b'4'] => DataType::Bool(size - b'0'),
            [b'm', b'a', b't', size @ b'2'..=b'4'] => DataType::Matrix { columns: size - b'0', rows: size - b'0' },
            [b'm', b'a', b't', columns @ b'2'..=b'4', b'x', rows @ b'2'..=b'4'] if language.is_120() => {
                DataType::Matrix { columns: columns - b'0', rows: rows - b'0' }
            }
            _ => {
                let &(_, target, shadow) = SAMPLERS.iter().find(|(name, ..)| *name == word)?;
                if target == SamplerTarget::Rectangle && !language.has(Extension::TextureRectangle) {
                    return None;
                }
                DataType::Sampler { target, shadow }
            }
        };
        Some(data.into())
    }

    /// The type, if it is not void, an array or a structure.
    pub fn data(&self) -> Option<DataType> {
        match (&self.element, self.array) {
            (Element::Data(data), None) => Some(*data),
            _ => None,
        }
    }

    pub fn element_type(&self) -> Self {
        Self { element: self.element.clone(), array: None }
    }

    pub fn array_of(&self, length: u32) -> Self {
        Self { element: self.element.clone(), array: Some(length) }
    }

    /// The number of components, saturated.
    pub fn size(&self) -> u32 {
        let element = match &self.element {
            Element::Void => 0,
            Element::Data(data) => data.components() as u32,
            Element::Structure(structure) => structure.size,
        };
        element.saturating_mul(self.array.unwrap_or(1))
    }

    pub fn is_unsized(&self) -> bool {
        self.array == Some(Self::UNSIZED)
    }

    pub fn has_sampler(&self) -> bool {
        match &self.element {
            Element::Structure(structure) => structure.has_sampler,
            element => matches!(element, Element::Data(DataType::Sampler { .. })),
        }
    }

    pub fn has_array(&self) -> bool {
        self.array.is_some() || matches!(&self.element, Element::Structure(structure) if structure.has_array)
    }

    /// Whether a value of this type may stand where `to` is wanted (section 4.1.10). Integers are kept as floats, so
    /// the conversion needs no code.
    pub fn converts_to(&self, to: &Self, language: Language) -> bool {
        match (self.data(), to.data()) {
            (Some(DataType::Int(from)), Some(DataType::Float(to))) => from == to && language.is_120(),
            _ => self == to,
        }
    }
}

impl DataType {
    /// The scalar or vector of `size` components of this type's kind.
    pub(super) fn resized(self, size: u8) -> Self {
        match self {
            Self::Int(_) => Self::Int(size),
            Self::Bool(_) => Self::Bool(size),
            _ => Self::Float(size),
        }
    }

    pub(super) fn is_numeric(self) -> bool {
        matches!(self, Self::Float(_) | Self::Int(_) | Self::Matrix { .. })
    }

    /// Columns and rows. A scalar or vector is one column.
    pub(super) fn shape(self) -> (u8, u8) {
        match self {
            Self::Matrix { columns, rows } => (columns, rows),
            _ => (1, self.components() as u8),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.element {
            Element::Void => write!(f, "void"),
            Element::Structure(ref structure) => write!(f, "{}", structure.name),
            Element::Data(DataType::Float(1)) => write!(f, "float"),
            Element::Data(DataType::Int(1)) => write!(f, "int"),
            Element::Data(DataType::Bool(1)) => write!(f, "bool"),
            Element::Data(DataType::Float(size)) => write!(f, "vec{size}"),
            Element::Data(DataType::Int(size)) => write!(f, "ivec{size}"),
            Element::Data(DataType::Bool(size)) => write!(f, "bvec{size}"),
            Element::Data(DataType::Matrix { columns, rows }) if columns == rows => write!(f, "mat{rows}"),
            Element::Data(DataType::Matrix { columns, rows }) => write!(f, "mat{columns}x{rows}"),
            Element::Data(DataType::Sampler { target, shadow }) => {
                let name = SAMPLERS.iter().find(|known| (known.1, known.2) == (target, shadow));
                write!(f, "{}", name.map_or("sampler", |known| known.0))
            }
        }?;
        match self.array {
            None => Ok(()),
            Some(Self::UNSIZED) => write!(f, "[]"),
            Some(length) => write!(f, "[{length}]"),
        }
    }
}
