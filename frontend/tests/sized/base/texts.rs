use super::{Array, Datum, Text, Wide, agrees, agrees_on, pieces};

type Two = (Text, Text);

fn texts<'a>(parts: impl Iterator<Item = &'a [u8]>) -> Vec<Text> {
    parts.map(|part| Text(part.to_vec())).collect()
}

fn numbers(t: &Text) -> Vec<i64> {
    t.0.iter().map(|byte| (*byte).into()).collect()
}

/// With a character for each byte, so that the methods of `str` can serve.
fn widened(t: &Text) -> String {
    t.0.iter().map(|byte| char::from(*byte)).collect()
}

fn narrowed(text: &str) -> Text {
    Text(text.chars().map(|letter| letter as u8).collect())
}

#[test]
fn bytes_and_pieces() {
    agrees_on(r"\(t, i). (text.size t, text.at t i)", Datum::random, |(t, i): (Text, i64)| {
        Some((t.0.len() as i64, *numbers(&t).get(i as usize)?))
    });
    agrees_on(r"\(t, i, j). text.slice t i j", Datum::random, |(t, i, j): (Text, i64, i64)| {
        Some(Text(t.0.get(i as usize..j as usize)?.to_vec()))
    });
    agrees(r"\(a, b). (text.append a b, text.equal a b, text.compare a b)", |(a, b): Two| {
        (Text([&a.0[..], &b.0].concat()), a == b, a.cmp(&b) as i64)
    });
    agrees_on(
        r"\c. (text.is_space c, text.is_digit c, text.is_letter c)",
        |random| random.i64(0..130),
        |c| {
            Some((b" \t\n\x0b\x0c\r".contains(&(c as u8)), (c as u8).is_ascii_digit(), (c as u8).is_ascii_alphabetic()))
        },
    );
    agrees(r"\t. (text.to_bytes t, text.to_array t, text.fold_bytes (-) 0 t)", |t: Text| {
        (numbers(&t), Array(numbers(&t)), -numbers(&t).iter().sum::<i64>())
    });
    let low = |bytes: &[i64]| Text(bytes.iter().map(|byte| *byte as u8).collect());
    agrees(
        r"\(xs, a, c). (text.from_bytes xs, text.from_array a, text.from_byte c)",
        |(xs, a, c): (Vec<i64>, Array<i64>, i64)| (low(&xs), low(&a.0), low(&[c])),
    );
    agrees(r"\t. (text.to_lower t, text.to_upper t, text.map_bytes (bxor 1) t)", |Text(t)| {
        (Text(t.to_ascii_lowercase()), Text(t.to_ascii_uppercase()), Text(t.iter().map(|byte| byte ^ 1).collect()))
    });
    let joined = |parts: &[Text], separator: &[u8]| {
        Text(parts.iter().map(|part| &part.0[..]).collect::<Vec<_>>().join(separator))
    };
    agrees(
        r"\(s, ts). (text.join s ts, text.concat ts, text.build (list.fold text.put text.builder ts))",
        |(s, ts): (Text, Vec<Text>)| (joined(&ts, &s.0), joined(&ts, b""), joined(&ts, b"")),
    );
    agrees(r"\(n, t). text.repeat n t", |(n, t): (i64, Text)| Text(t.0.repeat(n.max(0) as usize)));
}

#[test]
fn searching_and_splitting() {
    let two = |random: &mut _| (Text(pieces(random, &[b"a", b"b"], 3)), Text(pieces(random, &[b"a", b"b"], 9)));
    agrees_on(
        r"\(p, t). (text.starts_with p t, text.ends_with p t, (text.search p t, text.contains p t))",
        two,
        |(p, t)| {
            let found = widened(&t).find(&widened(&p)).map(|at| at as i64);
            Some((t.0.starts_with(&p.0), t.0.ends_with(&p.0), (found, found.is_some())))
        },
    );
    agrees_on(r#"\(p, t). (text.split_on p t, text.replace p "xy" t)"#, two, |(p, t)| {
        let (old, whole) = (if p.0.is_empty() { "?".into() } else { widened(&p) }, widened(&t));
        Some((whole.split(&old).map(narrowed).collect::<Vec<_>>(), narrowed(&whole.replace(&old, "xy"))))
    });
    agrees_on(
        r"\(t, i). (text.find_byte 'b' t i, text.skip_while ((!=) 'b') t i)",
        Datum::random,
        |(t, i): (Text, i64)| {
            let found = i + t.0.get(i as usize..)?.iter().take_while(|byte| **byte != b'b').count() as i64;
            Some((found, found))
        },
    );
    agrees("text.split 'a'", |t: Text| texts(t.0.split(|byte| *byte == b'a')));
    agrees("text.split_once 'b'", |t: Text| {
        widened(&t).split_once('b').map(|(before, after)| (narrowed(before), narrowed(after)))
    });
    agrees("text.lines", |t: Text| widened(&t).lines().map(narrowed).collect::<Vec<_>>());
    agrees("text.words", |t: Text| texts(t.0.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())));
    agrees(r"\t. (text.trim_start t, text.trim_end t, text.trim t)", |Text(t)| {
        (Text(t.trim_ascii_start().into()), Text(t.trim_ascii_end().into()), Text(t.trim_ascii().into()))
    });
}

#[test]
fn numbers_in_text() {
    agrees(r"\k. (text.from_int k, text.to_int (text.from_int k))", |Wide(k)| (Text(k.to_string().into()), Some(k)));
    agrees(r"\(n, k). text.hex (3 * n) k", |(n, Wide(k)): (i64, Wide)| {
        Text(format!("{k:032x}")[32 - 3 * n.max(0) as usize..].into())
    });
    let digits = |random: &mut _| {
        Text(pieces(
            random,
            &[b"-", b"+", b"922337203685477580", b"922337203685477580", b"0", b"7", b"8", b"9", b"x"],
            3,
        ))
    };
    agrees_on("text.to_int", digits, |t| Some(widened(&t).parse::<i64>().ok()));
}

#[test]
fn utf8() {
    const BYTES: &[&[u8]] = &[
        b"a",
        b"\x80",
        b"\xbf",
        b"\xc0\x80",
        b"\xc2",
        b"\xdf\xbf",
        b"\xe0\x9f\xbf",
        b"\xe0\xa0\x80",
        b"\xed\x9f\xbf",
        b"\xed\xa0\x80",
        b"\xef\xbf",
        b"\xf0\x8f\xbf\xbf",
        b"\xf0\x90\x80\x80",
        b"\xf4\x8f\xbf\xbf",
        b"\xf4\x90\x80\x80",
        b"\xf8",
        b"\xf0\x9f",
    ];
    let bytes = |random: &mut _| Text(pieces(random, BYTES, 3));
    agrees_on(r"\t. (text.is_utf8 t, text.code_points t)", bytes, |Text(t)| {
        let chunks = t.utf8_chunks().flat_map(|it| it.valid().chars().chain(it.invalid().iter().map(|_| '\u{fffd}')));
        Some((str::from_utf8(&t).is_ok(), chunks.map(|letter| letter as i64).collect::<Vec<_>>()))
    });
    agrees_on(r"\t. text.decode_at t 0", bytes, |Text(t)| {
        Some(t.utf8_chunks().next()?.valid().chars().next().map(|first| (first as i64, first.len_utf8() as i64)))
    });
    let code = |random: &mut fastrand::Rng| {
        random.choice([0, 0x80, 0x800, 0xd800, 0xe000, 0x10000, 0x110000]).unwrap() - random.i64(0..2)
    };
    agrees_on(r"\c. (text.from_code_points [c, 'a'], text.from_array (text.push_code_point [] c))", code, |code| {
        let letter = u32::try_from(code).ok().and_then(char::from_u32).unwrap_or('\u{fffd}');
        Some((Text(format!("{letter}a").into()), Text(letter.to_string().into())))
    });
}
