//! Cuts a program down for as long as it keeps its fault.

use std::ops::Range;

use crate::tokens::{groups, replaced, tokens};

const LEAVES: [&str; 7] = ["0", "Nil", "True", "None", "Leaf", "Int", "(\\z. z)"];

pub fn shrink(text: &str, still_fails: impl Fn(&str) -> bool) -> String {
    let mut text = text.to_owned();
    loop {
        let before = text.len();
        // Large places come first. After a cut the places change, but those tried so far need no second try.
        let mut tried = 0;
        while let Some(place) = places(&text).get(tried) {
            let found = cuts(&text, place).map(|by| replaced(&text, place, by)).find(|cut| still_fails(cut));
            match found {
                Some(cut) => text = cut,
                None => tried += 1,
            }
        }
        if text.len() == before {
            return text;
        }
    }
}

/// Items and groups.
fn places(text: &str) -> Vec<Range<usize>> {
    let begins_item = |token: &Range<usize>| matches!(&text[token.clone()], "def" | "data" | "type" | "import");
    let starts: Vec<_> =
        tokens(text).into_iter().filter(begins_item).map(|token| token.start).chain([text.len()]).collect();
    let mut places: Vec<_> = starts.windows(2).map(|pair| pair[0]..pair[1]).chain(groups(text)).collect();
    places.sort_by_key(|place| std::cmp::Reverse(place.len()));
    places
}

/// What might stand in a place: nothing, a leaf, or one of its own parts.
fn cuts<'a>(text: &'a str, place: &Range<usize>) -> impl Iterator<Item = &'a str> {
    let own = &text[place.clone()];
    let mut cuts = vec![""];
    if own.starts_with('(') {
        let names = tokens(own).into_iter().filter(|token| own[token.clone()].starts_with(char::is_alphanumeric));
        cuts.extend(LEAVES.into_iter().chain(names.chain(groups(own)).map(|part| &own[part])));
    }
    cuts.sort_by_key(|cut| (cut.len(), *cut));
    cuts.dedup();
    cuts.into_iter().filter(move |cut| cut.len() < own.len())
}
