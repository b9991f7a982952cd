//! The statements that give names.

use super::operation::Opcode;
use super::{Assembled, Assembler, Name, ParameterArray};
use crate::ssa::Value;
use crate::{Stage, limits};

impl<'a> Assembler<'a> {
    /// Says whether the statement is a declaration.
    pub(super) fn declaration(&mut self) -> Assembled<bool> {
        let keyword = self.scanner.peek();
        let takes_list = keyword == "TEMP" || (keyword == "ADDRESS" && self.stage == Stage::Vertex);
        if !takes_list && !matches!(keyword, "ATTRIB" | "PARAM" | "OUTPUT" | "ALIAS") {
            return Ok(false);
        }
        self.scanner.advance();
        loop {
            let name = self.new_name()?;
            let meaning = self.meaning(keyword)?;
            self.names.insert(name, meaning);
            if !(takes_list && self.scanner.accept(",")) {
                return Ok(true);
            }
        }
    }

    fn new_name(&mut self) -> Assembled<&'a str> {
        let name = self.scanner.peek();
        let reserved = match name {
            "ALIAS" | "ATTRIB" | "END" | "OPTION" | "OUTPUT" | "PARAM" | "TEMP" | "program" | "result" | "state" => {
                true
            }
            "ADDRESS" | "vertex" => self.stage == Stage::Vertex,
            "fragment" | "texture" => self.stage == Stage::Fragment,
            _ => Opcode::named(name, self.stage).is_some(),
        };
        if reserved || !self.scanner.at_word() {
            return self.scanner.unexpected("a name that is not reserved");
        }
        if self.names.contains_key(name) {
            return self.scanner.error(format_args!("`{name}` is already declared"));
        }
        Ok(self.scanner.advance())
    }

    pub(super) fn declared_name(&mut self) -> Assembled<Name> {
        let Some(&name) = self.names.get(self.scanner.peek()) else {
            return self.scanner.unexpected("a name that is declared");
        };
        self.scanner.advance();
        Ok(name)
    }

    /// Reads what follows the name.
    fn meaning(&mut self, keyword: &str) -> Assembled<Name> {
        match keyword {
            "TEMP" => {
                self.counts.temporaries += 1;
                self.temporaries.push([Value::ZERO; 4]);
                return Ok(Name::Temporary(self.temporaries.len() - 1));
            }
            "ADDRESS" => {
                self.counts.address_registers += 1;
                return Ok(Name::Address);
            }
            "PARAM" if self.scanner.accept("[") => return self.parameter_array(),
            _ => self.scanner.expect("=")?,
        }
        match keyword {
            "ATTRIB" => self.attribute_binding().map(Name::Fixed),
            "PARAM" => self.single_parameter().map(Name::Fixed),
            "OUTPUT" => self.result_binding().map(Name::Result),
            _ => self.declared_name(),
        }
    }

    fn parameter_array(&mut self) -> Assembled<Name> {
        let has_length = self.scanner.peek() != "]";
        let length = if has_length { Some(self.scanner.integer_below(limits::PROGRAM_PARAMETERS + 1)?) } else { None };
        for token in ["]", "=", "{"] {
            self.scanner.expect(token)?;
        }
        let mut elements = Vec::new();
        while elements.is_empty() || self.scanner.accept(",") {
            let more = self.parameter_binding(true)?;
            self.counts.parameters += more.len() as u32;
            self.check_counts()?;
            elements.extend(more);
        }
        if length.is_some_and(|length| length != elements.len()) {
            return self
                .scanner
                .error(format_args!("the array is given {} parameters, and that is not its length", elements.len()));
        }
        self.scanner.expect("}")?;
        self.arrays.push(ParameterArray { elements, listed: None });
        Ok(Name::Array(self.arrays.len() - 1))
    }
}
