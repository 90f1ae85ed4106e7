//! Certificates of format 2 as JSON.

use strc_kernel::sized::Certificate;

use crate::script::both_ways;

/// A merge sort, as it was first certified. It pins the layout, and the order of symbols, nodes and facts.
const FILE: &str = include_str!("merge_sort.cert");

#[test]
fn a_stored_certificate_is_read_verified_and_written_back_as_it_was() {
    let verified = Certificate::from_json(FILE.as_bytes()).and_then(Certificate::verify).unwrap();
    assert_eq!(verified.certificate().to_json(), FILE);
    let bound = verified.bound();
    assert_eq!((&bound.sizes[0].name[..], bound.order()), ("xs", (1, 1)));
    assert_eq!(bound.at(&[1_000]), (10 * 1_000 * 10 + 15 * 1_000 + 3u32).into());
}

#[test]
fn each_condition_of_the_format() {
    let refusal = |text: &str| Certificate::from_json(text.as_bytes()).and_then(Certificate::verify).unwrap_err();
    for (change, reason) in [
        (r#"certificate":<2/1>"#, "format 1 and cost model 2"),
        (r#"model":<2/3>"#, "format 2 and cost model 3"),
        (r#"</"extra":0,>"core""#, "unknown field"),
        (r#"</"extra":0,>"total""#, "unknown field"),
        (r#"</"extra":0,>"lemmas""#, "unknown field"),
        (r#"</"atoms":[],>"atoms""#, "duplicate field"),
        (r#"<"ownerships":[],/>"#, "missing field"),
        (r#"<"float"/{"float":null}>"#, "a plain string"),
        (r#"{"<natural/whole>":"#, "unknown variant"),
        (r#""operands":[</{"integer":"+1"},>"#, "a `+`"),
        (r#""total":[</[[],"0"],>[["#, "one is zero"),
        (r#""total":[</[[9],"1"],>[["#, "out of order"),
        (r#""total":[<[[/[[],"1"],[[],"1"],[[>"#, "out of order"),
        (r#""requires":[</[[[1,0],"1"]]>]"#, "out of order"),
        (r#""requires":[</[[[0],1]]>]"#, "expected a string"),
        (r#""requires":[</[[[0],"1.5"]]>]"#, "in lowest terms"),
    ] {
        let [good, bad] = both_ways(change);
        let refusal = refusal(&FILE.replacen(&good, &bad, 1)).to_string();
        assert!(refusal.contains(reason), "{change}: {refusal}");
    }
}

/// Whatever is accepted has the same bound, or a greater one: the steps of the stored proof are all needed.
#[test]
fn a_changed_digit_gives_no_panic_and_no_lower_bound() {
    let (mut random, proofs) = (fastrand::Rng::with_seed(3), FILE.find(r#""contracts""#).unwrap());
    let digits: Vec<_> = FILE.match_indices(|it: char| it.is_ascii_digit()).map(|(at, _)| at).collect();
    let mut refused = 0;
    for _ in 0..300 {
        let (mut bytes, at) = (FILE.as_bytes().to_vec(), digits[random.usize(..digits.len())]);
        bytes[at] = random.u8(b'0'..=b'9');
        match Certificate::from_json(&bytes).and_then(Certificate::verify) {
            Ok(verified) => assert!(at < proofs || verified.bound().at(&[1_000]) >= 115_003u32.into(), "at {at}"),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 200, "{refused}");
}
