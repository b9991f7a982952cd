//! The version of OpenGL and the extensions that the library has. The build script compiles this file too.

/// The newest version of OpenGL that works.
pub const NEWEST_VERSION: (i32, i32) = (2, 1);

/// A choice of names for `GL_EXTENSIONS`. Each holds those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ExtensionList {
    Version1_5,
    /// Under 2,048 bytes, as old programs copy the string into a buffer of that size.
    Short,
    All,
}

impl ExtensionList {
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        let rows = include_str!("extensions.txt").lines().filter(|line| !line.starts_with('#'));
        rows.filter_map(move |row| {
            let (name, shortest_list) = match row.split_once(' ') {
                Some((name, "1.5")) => (name, ExtensionList::Version1_5),
                Some((name, "short")) => (name, ExtensionList::Short),
                Some((name, "all")) => (name, ExtensionList::All),
                _ => panic!("extensions.txt: `{row}` is not a name followed by 1.5, short or all"),
            };
            (shortest_list <= self).then_some(name)
        })
    }

    /// The bytes in the string, where a space follows each name.
    pub fn string_len(self) -> usize {
        self.names().map(|name| name.len() + 1).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_list_of_version_1_5_does_not_grow() {
        assert_eq!((ExtensionList::Version1_5.names().count(), ExtensionList::Version1_5.string_len()), (70, 1651));
    }

    #[test]
    fn names_are_sorted_and_stand_once() {
        assert!(ExtensionList::All.names().is_sorted_by(|first, second| first < second));
    }
}
