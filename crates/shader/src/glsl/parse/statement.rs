//! Statements (chapter 6).

use super::Parser;
use super::expression::Expression;
use crate::Stage;
use crate::glsl::code::{Action, LoopJumps, LoopLayout};
use crate::glsl::diagnostic::Compiled;
use crate::glsl::types::Type;

impl Parser<'_> {
    /// Statements in braces, in the present scope.
    pub(super) fn block(&mut self) -> Compiled<()> {
        self.expect("{")?;
        while !self.accept("}") {
            self.statement()?;
        }
        Ok(())
    }

    fn statement(&mut self) -> Compiled<()> {
        match self.peek() {
            "{" => self.scoped_statement(),
            "if" => self.if_statement(),
            "for" | "while" => self.for_or_while(),
            "do" => self.do_statement(),
            "break" | "continue" | "discard" => self.jump(),
            "return" => self.return_statement(),
            _ => self.simple_statement(),
        }
    }

    /// A statement, or those of a block, in the present scope.
    fn substatement(&mut self) -> Compiled<()> {
        self.nested(1, if self.peek() == "{" { Self::block } else { Self::statement })
    }

    fn scoped_statement(&mut self) -> Compiled<()> {
        self.scopes.open();
        self.substatement()?;
        self.scopes.close();
        Ok(())
    }

    fn simple_statement(&mut self) -> Compiled<()> {
        if self.at_declaration() {
            return self.declaration();
        }
        if self.peek() != ";" {
            self.discarded_expression()?;
        }
        self.expect(";")
    }

    pub(super) fn require_bool(&self, condition: &Expression) -> Compiled<()> {
        if condition.ty != Type::BOOL {
            return condition
                .position
                .error(format_args!("a condition must be a `bool`, and this is a `{}`", condition.ty));
        }
        Ok(())
    }

    fn condition(&mut self) -> Compiled<()> {
        let condition = self.value()?;
        self.require_bool(&condition)
    }

    /// Gives the index of the action, for [`Parser::begin_else`].
    pub(super) fn begin_if(&mut self) -> usize {
        self.code.push(Action::If { to_else: 0 });
        self.code.len() - 1
    }

    /// Gives the index of the action, for [`Parser::end_if`].
    pub(super) fn begin_else(&mut self, start: usize) -> usize {
        self.code[start] = Action::If { to_else: self.code.len() - start };
        self.code.push(Action::Else { to_end: 0 });
        self.code.len() - 1
    }

    pub(super) fn end_if(&mut self, middle: usize, size: u32) {
        self.code[middle] = Action::Else { to_end: self.code.len() - middle };
        self.code.push(Action::EndIf { size });
    }

    /// A chain of `else if` does not count as nesting.
    fn if_statement(&mut self) -> Compiled<()> {
        let mut open = Vec::new();
        while self.accept("if") {
            self.expect("(")?;
            self.condition()?;
            self.expect(")")?;
            let start = self.begin_if();
            self.scoped_statement()?;
            open.push(self.begin_else(start));
            if !self.accept("else") {
                break;
            }
            if self.peek() != "if" {
                self.scoped_statement()?;
                break;
            }
        }
        while let Some(middle) = open.pop() {
            self.end_if(middle, 0);
        }
        Ok(())
    }

    fn begin_loop(&mut self) -> usize {
        self.loops.push(LoopJumps::default());
        self.code.push(Action::Loop(LoopLayout::default()));
        self.code.len() - 1
    }

    /// Gives the action's distance from `start`.
    fn mark(&mut self, start: usize, action: Action) -> usize {
        self.code.push(action);
        self.code.len() - 1 - start
    }

    fn end_loop(&mut self, start: usize, to_test: usize, to_end_body: usize) {
        let to_end = self.mark(start, Action::EndLoop);
        let jumps = self.loops.pop().unwrap_or_default();
        self.code[start] = Action::Loop(LoopLayout { to_test, to_end_body, to_end, jumps });
    }

    fn loop_condition(&mut self) -> Compiled<()> {
        if !self.at_declaration() {
            return self.condition();
        }
        let position = self.position();
        let name = self.condition_declaration()?;
        let mut variable = self.variable(position, name)?;
        self.load(&mut variable)?;
        self.require_bool(&variable)
    }

    /// Reads up to the body. Gives the index of the loop's start, the distance to its test, and the code of its step.
    fn loop_header(&mut self) -> Compiled<(usize, usize, Vec<Action>)> {
        let is_for = self.advance() == "for";
        self.expect("(")?;
        if is_for {
            self.simple_statement()?;
        }
        let start = self.begin_loop();
        if is_for && self.peek() == ";" {
            self.code.push(Action::Number(1.0));
        } else {
            self.loop_condition()?;
        }
        let to_test = self.mark(start, Action::Test);
        if is_for {
            self.expect(";")?;
            if self.peek() != ")" {
                self.discarded_expression()?;
            }
        }
        self.expect(")")?;
        Ok((start, to_test, self.code.split_off(start + to_test + 1)))
    }

    fn for_or_while(&mut self) -> Compiled<()> {
        self.scopes.open();
        let (start, to_test, step) = self.loop_header()?;
        self.scoped_statement()?;
        let to_end_body = self.mark(start, Action::EndBody);
        self.code.extend(step);
        self.end_loop(start, to_test, to_end_body);
        self.scopes.close();
        Ok(())
    }

    fn do_statement(&mut self) -> Compiled<()> {
        self.advance();
        let start = self.begin_loop();
        self.scoped_statement()?;
        let to_end_body = self.mark(start, Action::EndBody);
        self.expect("while")?;
        self.expect("(")?;
        self.condition()?;
        let to_test = self.mark(start, Action::Test);
        self.end_loop(start, to_test, to_end_body);
        self.expect(")")?;
        self.expect(";")
    }

    fn jump(&mut self) -> Compiled<()> {
        let position = self.position();
        let action = match (self.advance(), self.loops.last_mut()) {
            ("discard", _) if self.language.stage == Stage::Fragment => Action::Discard,
            ("discard", _) => return position.error("only a fragment shader can `discard`"),
            (word, None) => return position.error(format_args!("`{word}` must be within a loop")),
            ("break", Some(jumps)) => {
                jumps.breaks = true;
                Action::Break
            }
            _ => Action::Continue,
        };
        self.code.push(action);
        self.expect(";")
    }

    fn return_statement(&mut self) -> Compiled<()> {
        let position = self.position();
        self.advance();
        let has_value = self.peek() != ";";
        let ty = if has_value { self.value()?.ty } else { Type::VOID };
        if has_value && ty == Type::VOID {
            return position.error("`return` cannot take a void expression");
        }
        if let Some(result) = self.result.as_ref().filter(|&result| *result != ty) {
            return position.error(format_args!("the function must return a `{result}`, and this is a `{ty}`"));
        }
        for jumps in &mut self.loops {
            jumps.returns = true;
        }
        self.code.push(Action::Return);
        self.expect(";")
    }
}
