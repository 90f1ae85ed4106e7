use fastrand::Rng;
use serde_json::{Value, json};

use super::{Text, Wide, agrees, agrees_on, pieces};

fn document(random: &mut Rng, depth: usize) -> Value {
    let string = |random: &mut Rng| {
        (0..random.usize(..4))
            .map(|_| random.choice("aé\"\\/\n\u{8}\u{1f}😀".chars().collect::<Vec<_>>()).unwrap())
            .collect::<String>()
    };
    match random.usize(..if depth == 0 { 5 } else { 9 }) {
        0 => Value::Null,
        1 => random.bool().into(),
        2 => random.i64(..).into(),
        3 => (f64::from(random.i8(..)) / 8.0).into(),
        4 => string(random).into(),
        5 | 6 => (0..random.usize(..4)).map(|_| document(random, depth - 1)).collect(),
        _ => Value::Object((0..random.usize(..4)).map(|_| (string(random), document(random, depth - 1))).collect()),
    }
}

#[test]
fn documents_are_read_and_written() {
    let written = |random: &mut Rng| {
        let text = format!("\t{:#}\r\n", document(random, 3));
        Text(
            if random.bool() {
                text.replace('é', r"\u00E9").replace('😀', r"\ud83d\ude00").replace('/', r"\/")
            } else {
                text
            }
            .into(),
        )
    };
    agrees_on(r"\t. let value = json.parse_or_fail t in (json.print value, json.pretty value)", written, |Text(t)| {
        let value: Value = serde_json::from_slice(&t).unwrap();
        Some((Text(value.to_string().into()), Text(format!("{value:#}").into())))
    });
}

#[test]
fn only_json_is_read() {
    const IS_VALID: &str = r"\t. match json.parse t with | Valid _ -> True | Invalid _ -> False end";
    let model = |Text(t)| Some(serde_json::from_slice::<Value>(&t).is_ok());
    agrees_on(IS_VALID, |random| Text(pieces(random, &[b"-", b"0", b"1", b"2", b".", b"e", b"E", b"+"], 4)), model);
    agrees_on(
        IS_VALID,
        |random| {
            Text(
                [
                    b"\"",
                    &pieces(random, &[b"\\", b"u", b"00e", b"9", b"n", b"x", b"\t", b"\xc3", b"\xa9", b"\x7f"], 4)[..],
                    b"\"",
                ]
                .concat(),
            )
        },
        model,
    );
    let damaged = |random: &mut Rng| {
        let mut text = document(random, 2).to_string().into_bytes();
        let at = random.usize(..text.len());
        text.splice(
            at..at + random.usize(..2),
            pieces(random, &[b",", b":", b"]", b"}", b"[", b"\"", b" ", b"\x0c", b"\0"], 1),
        );
        Text(text)
    };
    agrees_on(IS_VALID, damaged, model);
    agrees(
        r#"\_. (json.parse "[1, ]" == Invalid 4, json.parse "\"\\ud800\"" == Valid (String "\xef\xbf\xbd"))"#,
        |_: bool| (true, true),
    );
}

#[test]
fn parts_are_reached_and_made() {
    let object = |random: &mut Rng| Text(json!({ "a": 0, "b": document(random, 1) }).to_string().into());
    let program = r#"\t. match json.field "b" (json.parse_or_fail t) with
        | Some b -> ((json.as_text b, json.as_bool b), (json.as_int b, json.as_float b), json.as_items b != None)
        | None -> fail "no field" end"#;
    agrees_on(program, object, |Text(t)| {
        let b = serde_json::from_slice::<Value>(&t).unwrap()["b"].take();
        Some(((b.as_str().map(|it| Text(it.into())), b.as_bool()), (b.as_i64(), b.as_f64()), b.is_array()))
    });
    agrees(r"\(k, x). json.print (Items [json.of_int k, json.of_float x])", |(Wide(k), x): (Wide, f64)| {
        Text(if x.is_finite() { format!("[{k},{x:?}]") } else { format!("[{k},null]") }.into())
    });
    agrees_on(
        r"\t. json.print (Number t)",
        |random| Text(pieces(random, &[b"0", b"1", b"-"], 2)),
        |Text(t)| serde_json::from_slice::<f64>(&t).ok().map(|_| Text(t)),
    );
}
