//! The grammar of types.

use super::lexer::{MINUS, PLUS, Token};
use super::parser::Parser;
use super::tree::{Index, Type, TypeKind};
use crate::diagnostic::Fallible;
use crate::limits::Limit;

const FORALL: &str = "a polymorphic type is written `forall a b. …`";
const INDEX: &str = "an index is a number, a variable, or a sum such as `m+1`";

impl Parser<'_> {
    /// A linear or a stratified type. Where each may stand is settled when names are resolved.
    pub fn ty(&mut self) -> Fallible<Type> {
        self.nested(|parser| {
            let start = parser.span();
            let kind = if parser.take("forall") {
                let mut variables = vec![parser.name("a type variable", FORALL)?];
                variables.extend(parser.names());
                parser.expect(".", FORALL)?;
                TypeKind::Forall(variables, parser.ty()?.into())
            } else {
                let parameter = parser.stratified()?;
                let inferred = parser.take("->");
                if !inferred && !parser.take_lollipop() {
                    return Ok(parameter);
                }
                TypeKind::Arrow { parameter: parameter.into(), result: parser.ty()?.into(), inferred }
            };
            Ok(Type { kind, span: parser.since(start) })
        })
    }

    /// `-o` is two tokens, since in a term it subtracts `o`.
    fn take_lollipop(&mut self) -> bool {
        let ((first, minus), (_, letter)) = (self.ahead(0), self.ahead(1));
        if first == MINUS && minus.end == letter.start && self.slice(letter) == "o" {
            self.advance();
            self.advance();
            return true;
        }
        self.take("-o")
    }

    fn stratified(&mut self) -> Fallible<Type> {
        let start = self.span();
        let kind = if self.take("!") {
            TypeKind::Set(vec![self.nested(Self::stratified)?], None)
        } else if self.take("{") {
            let members = self.separated(start, "}", Self::ty)?;
            TypeKind::Set(members, if self.take("^") { Some(self.index()?) } else { None })
        } else if self.peek() == Token::Name {
            self.named_type(true)?
        } else {
            return self.type_atom();
        };
        Ok(Type { kind, span: self.since(start) })
    }

    fn named_type(&mut self, with_arguments: bool) -> Fallible<TypeKind> {
        let name = self.qualified_name();
        let opening = self.span();
        let indices = if self.take("[") { Some(self.separated(opening, "]", Self::index)?) } else { None };
        Ok(TypeKind::Named { name, indices, arguments: if with_arguments { self.type_atoms()? } else { Vec::new() } })
    }

    pub fn type_atoms(&mut self) -> Fallible<Vec<Type>> {
        let mut atoms = Vec::new();
        while matches!(self.peek(), Token::Name | Token::Fixed("(" | "{" | "!")) {
            atoms.push(self.type_atom()?);
        }
        Ok(atoms)
    }

    fn type_atom(&mut self) -> Fallible<Type> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Name => self.named_type(false)?,
            Token::Fixed("{" | "!") => return self.nested(Self::stratified),
            Token::Fixed("(") => {
                self.advance();
                let components = self.separated(start, ")", Self::ty)?;
                match self.one_or_tuple(components) {
                    Ok(only) => return Ok(only),
                    Err(components) => TypeKind::Tuple(components),
                }
            }
            Token::Fixed("[") => return Err(self.unexpected("a type", "the type of lists is written `List a`").into()),
            _ => {
                return Err(self
                    .unexpected("a type", "types look like `Int`, `List a`, `(Int, Bool)` or `Nat -> Nat`")
                    .into());
            }
        };
        Ok(Type { kind, span: self.since(start) })
    }

    fn index(&mut self) -> Fallible<Index> {
        let start = self.span();
        if self.take("(") {
            let index = self.nested(Self::index)?;
            self.close(")", start)?;
            return Ok(index);
        }
        let variable = if self.peek() == Token::Name { Some(self.name("", "")?) } else { None };
        let mut offset = 0;
        if variable.is_none() || self.peek() == PLUS {
            if variable.is_some() {
                self.advance();
            }
            let Token::Number(number) = self.peek() else { return Err(self.unexpected("an index", INDEX).into()) };
            Limit::STRATA.admit(number).map_err(|error| error.or_at(self.span(), "too many"))?;
            offset = number;
            self.advance();
        }
        Ok(Index { variable, offset, span: self.since(start) })
    }
}
