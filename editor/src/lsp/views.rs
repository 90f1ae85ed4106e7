//! Hovers, lenses and hints: the requests that show bounds.

use serde_json::{Value, json};
use strc_frontend::Span;
use strc_frontend::names::MAIN_FILE;

use super::document::Document;
use super::files::Lines;
use crate::bounds::{Call, Finding};
use crate::index::{Declared, holds};

/// A hover lists the bounds of no more uses.
const MOST_USES: usize = 8;

impl Document {
    fn finding(&self, name: Span) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.name == name)
    }

    /// The calls of a function from this file, each once. Those that `main` makes come first.
    fn calls(&self, callee: Span) -> Vec<&Call<Span>> {
        let mut calls: Vec<&Call<Span>> = Vec::new();
        for call in self.findings.iter().flat_map(|finding| &finding.calls).filter(|call| call.callee == callee) {
            calls.extend((call.at.file == MAIN_FILE && calls.iter().all(|other| other.at != call.at)).then_some(call));
        }
        calls
    }

    /// None if it should wait for a bound.
    pub fn hover(&self, offset: u32, is_patient: bool) -> Option<Value> {
        let (index, lines) = (self.index(), Lines::new(self.text()));
        let Some((span, declared)) = index.at(MAIN_FILE, offset) else { return Some(Value::Null) };
        let mut parts: Vec<_> =
            index.summary(declared).map(|summary| format!("```str\n{summary}\n```")).into_iter().collect();
        parts.push(index.comment(declared));
        if let Some(Declared::Function(_)) = index.declarations.get(&declared) {
            let (own, calls) =
                (self.finding(declared).and_then(|finding| finding.bound.as_ref()), self.calls(declared));
            let here =
                calls.iter().filter(|call| holds(call.at, MAIN_FILE, span.start)).max_by_key(|call| call.at.start);
            match (own, here) {
                (Some(Ok(bound)), _) => parts.push(format!("`steps ≤ {}`", bound.text)),
                (_, Some(call)) => parts.push(format!("Here, `steps ≤ {}`", call.bound.text)),
                _ if !self.is_searched && is_patient => return None,
                _ if !self.is_searched => parts.push("The search for its bound goes on.".into()),
                _ => {
                    parts.extend(
                        own.and_then(|own| own.as_ref().err())
                            .map(|error| format!("For all arguments: {}.", error.message)),
                    );
                    let line = |call: &&Call<Span>| {
                        format!("- line {}: `steps ≤ {}`\n", lines.line(call.at.start as usize) + 1, call.bound.text)
                    };
                    parts.push(calls.iter().filter(|_| declared.file == MAIN_FILE).take(MOST_USES).map(line).collect());
                }
            }
        }
        parts.retain(|part| !part.is_empty());
        Some(json!({ "contents": { "kind": "markdown", "value": parts.join("\n\n") }, "range": lines.range(span) }))
    }

    /// The order of each definition that has one, or of its uses.
    fn orders(&self) -> impl Iterator<Item = (Span, String)> {
        self.findings.iter().filter_map(|finding| {
            let mut uses: Vec<_> = self.calls(finding.name).iter().map(|call| call.bound.order.as_str()).collect();
            uses.sort_unstable();
            uses.dedup();
            let order = match &finding.bound {
                Some(Ok(bound)) => bound.order.clone(),
                _ if !uses.is_empty() => format!("as it is used: {}", uses.join(", ")),
                Some(Err(_)) => "no bound found".into(),
                None => return None,
            };
            Some((finding.name, order))
        })
    }

    pub fn lenses(&self) -> Value {
        let lines = Lines::new(self.text());
        self.orders()
            .map(|(name, order)| json!({ "range": lines.range(name), "command": { "title": order, "command": "" } }))
            .collect()
    }

    /// A hint before each update that copies, and `with_orders`, one at the end of the first line of each definition.
    pub fn hints(&self, range: &Value, with_orders: bool) -> Value {
        let (text, lines) = (self.text(), Lines::new(self.text()));
        let line_end = |name: Span| {
            text[name.end as usize..].find(['\n', '\r']).map_or(text.len(), |length| name.end as usize + length)
        };
        let orders = self.orders().filter(|_| with_orders).map(|(name, order)| (line_end(name), order));
        let copies = self.findings.iter().flat_map(|finding| &finding.copies).map(|warning| warning.span());
        let copies = copies.filter(|span| span.file == MAIN_FILE).map(|span| (span.start as usize, "copy".to_owned()));
        let shown = lines.offset(&range["start"]).unwrap_or(0)..=lines.offset(&range["end"]).unwrap_or(text.len());
        let mut hints: Vec<_> = orders.chain(copies).filter(|(offset, _)| shown.contains(offset)).collect();
        hints.sort_unstable();
        hints.dedup();
        let hint = |(offset, label)| json!({ "position": lines.position(offset), "label": label, "paddingLeft": true, "paddingRight": true });
        hints.into_iter().map(hint).collect()
    }
}
