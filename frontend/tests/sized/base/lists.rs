use super::{Array, Datum, agrees, agrees_on};

type Ints = Vec<i64>;
type Pairs = Vec<(i64, i64)>;

fn count(count: i64, xs: &[i64]) -> usize {
    count.clamp(0, xs.len() as i64) as usize
}

fn sorted(mut pairs: Pairs) -> Pairs {
    pairs.sort_by_key(|pair| pair.0);
    pairs
}

#[test]
fn lists_are_folded_and_built() {
    agrees(r"list.fold (\s x. 3 * s + x) 1", |xs: Ints| xs.iter().fold(1, |s, x| 3 * s + x));
    agrees(r"list.fold_right (\x s. 3 * s + x) 1", |xs: Ints| xs.iter().rfold(1, |s, x| 3 * s + x));
    agrees("list.reduce (-)", |xs: Ints| xs.into_iter().reduce(|s, x| s - x));
    agrees("list.scan (-) 9", |xs: Ints| (0..=xs.len()).map(|n| 9 - xs[..n].iter().sum::<i64>()).collect::<Ints>());
    agrees(r"\xs. (list.length xs, list.sum xs, list.product xs)", |xs: Ints| {
        (xs.len() as i64, xs.iter().sum::<i64>(), xs.iter().product::<i64>())
    });
    agrees(r"\(a, b). list.range a b", |(a, b): (i64, i64)| (a..b).collect::<Ints>());
    agrees(r"\(n, x). list.replicate n x", |(n, x): (i64, i64)| vec![x; n.max(0) as usize]);
    agrees(r"\n. list.tabulate n ((*) 2)", |n: i64| (0..n).map(|i| 2 * i).collect::<Ints>());
    agrees(r"\(xs, ys). list.append xs ys", |(xs, ys): (Ints, Ints)| [xs, ys].concat());
    agrees(r"\(xs, ys). list.reverse_onto xs ys", |(xs, ys): (Ints, Ints)| {
        xs.into_iter().rev().chain(ys).collect::<Ints>()
    });
    agrees("list.reverse", |xs: Ints| xs.into_iter().rev().collect::<Ints>());
    agrees("list.concat", |lists: Vec<Ints>| lists.concat());
    agrees("list.intersperse 9", |xs: Ints| xs.iter().flat_map(|x| [9, *x]).skip(1).collect::<Ints>());
    agrees("list.map ((-) 1)", |xs: Ints| xs.iter().map(|x| 1 - x).collect::<Ints>());
    agrees("list.map_indexed (-)", |xs: Ints| (0..).zip(xs).map(|(i, x)| i - x).collect::<Ints>());
    agrees("list.indexed", |xs: Ints| (0..).zip(xs).collect::<Pairs>());
    agrees("list.concat_map (list.range 0)", |xs: Ints| xs.into_iter().flat_map(|x| 0..x).collect::<Ints>());
    agrees(r"\(xs, ys). list.zip_with (-) xs ys", |(xs, ys): (Ints, Ints)| {
        xs.iter().zip(ys).map(|(x, y)| x - y).collect::<Ints>()
    });
    agrees(r"\(xs, ys). list.zip xs ys", |(xs, ys): (Ints, Ints)| xs.into_iter().zip(ys).collect::<Pairs>());
    agrees("list.unzip", |pairs: Pairs| pairs.into_iter().collect::<(Ints, Ints)>());
    agrees("list.transpose", |rows: Vec<Ints>| {
        let column = |i| rows.iter().filter_map(|row| row.get(i).copied()).collect();
        (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(column).collect::<Vec<Ints>>()
    });
}

#[test]
fn lists_are_taken_apart() {
    agrees(r"\xs. (list.is_empty xs, list.head xs, list.last xs)", |xs: Ints| {
        (xs.is_empty(), xs.first().copied(), xs.last().copied())
    });
    agrees("list.tail", |xs: Ints| xs[count(1, &xs)..].to_vec());
    agrees("list.but_last", |xs: Ints| xs[..xs.len().saturating_sub(1)].to_vec());
    agrees("list.uncons", |xs: Ints| xs.split_first().map(|(x, rest)| (*x, rest.to_vec())));
    agrees(r"\(i, xs). list.nth i xs", |(i, xs): (i64, Ints)| xs.get(i as usize).copied());
    let split = |xs: &Ints, at: usize| (xs[..at].to_vec(), xs[at..].to_vec());
    agrees(r"\(n, xs). (list.take n xs, list.drop n xs)", |(n, xs): (i64, Ints)| split(&xs, count(n, &xs)));
    agrees(r"\(n, xs). list.split_at n xs", |(n, xs): (i64, Ints)| split(&xs, count(n, &xs)));
    let span = |xs: Ints| split(&xs, xs.iter().take_while(|x| **x < 4).count());
    agrees(r"\xs. (list.take_while ((>) 4) xs, list.drop_while ((>) 4) xs)", span);
    agrees("list.span ((>) 4)", span);
    agrees("list.filter ((>) 3)", |xs: Ints| xs.into_iter().filter(|x| *x < 3).collect::<Ints>());
    agrees(r"list.filter_map (\x. x)", |xs: Vec<Option<i64>>| xs.into_iter().flatten().collect::<Ints>());
    agrees("list.partition ((>) 3)", |xs: Ints| xs.into_iter().partition::<Ints, _>(|x| *x < 3));
    agrees(r"\(n, xs). list.chunks n xs", |(n, xs): (i64, Ints)| {
        xs.chunks(n.max(1) as usize).map(<[_]>::to_vec).collect::<Vec<_>>()
    });
    agrees("list.group (<)", |xs: Ints| xs.chunk_by(|x, y| x < y).map(<[_]>::to_vec).collect::<Vec<_>>());
}

#[test]
fn lists_are_searched_and_sorted() {
    agrees(r"\xs. (list.any ((==) 1) xs, list.all ((>) 5) xs, list.count ((>) 3) xs)", |xs: Ints| {
        (xs.contains(&1), xs.iter().all(|x| *x < 5), xs.iter().filter(|x| **x < 3).count() as i64)
    });
    agrees(r"\xs. (list.member 1 xs, list.find ((<) 3) xs, list.find_index ((<) 3) xs)", |xs: Ints| {
        (xs.contains(&1), xs.iter().copied().find(|x| *x > 3), xs.iter().position(|x| *x > 3).map(|i| i as i64))
    });
    agrees(r"list.find_map (\x. x)", |xs: Vec<Option<i64>>| xs.into_iter().flatten().next());
    agrees("list.assoc 2", |pairs: Pairs| pairs.iter().find(|pair| pair.0 == 2).map(|pair| pair.1));
    agrees(r"\(xs, ys). list.has_prefix xs ys", |(xs, ys): (Vec<bool>, Vec<bool>)| ys.starts_with(&xs));
    agrees("list.without 2", |mut xs: Ints| {
        xs.iter().position(|x| *x == 2).map(|at| xs.remove(at));
        xs
    });
    agrees("list.distinct", |xs: Ints| {
        (0..xs.len()).filter(|i| !xs[..*i].contains(&xs[*i])).map(|i| xs[i]).collect::<Ints>()
    });
    agrees(r"\xs. (list.minimum xs, list.maximum xs)", |xs: Ints| (xs.iter().copied().min(), xs.iter().copied().max()));
    agrees(r"\xs. (list.minimum_by (\(k, _). k) xs, list.maximum_by (\(k, _). k) xs)", |pairs: Pairs| {
        (pairs.iter().copied().min_by_key(|pair| pair.0), pairs.iter().copied().min_by_key(|pair| -pair.0))
    });
    agrees(r"list.sort (\(a, _) (b, _). a <= b)", sorted);
    agrees(r"list.sort_by (\(k, _). k)", sorted);
    agrees("list.is_sorted (<=)", |xs: Ints| xs.is_sorted());
    let both = |random: &mut _| (sorted(Pairs::random(random)), sorted(Pairs::random(random)));
    agrees_on(r"\(xs, ys). list.merge (\(a, _) (b, _). a <= b) xs ys", both, |(xs, ys)| {
        Some(sorted([xs, ys].concat()))
    });
}

#[test]
fn arrays() {
    type Items = Array<i64>;
    let changed = |mut a: Ints, i: i64, change: &dyn Fn(i64) -> i64| {
        let item = a.get_mut(i as usize)?;
        Some((std::mem::replace(item, change(*item)), Array(a)))
    };
    agrees_on(r"\n. array.make n 7", i64::random, |n| Some(Array(vec![7; n.try_into().ok()?])));
    agrees_on(r"\(a, i). (array.get a i, array.set a i 9)", Datum::random, |(a, i): (Items, i64)| {
        changed(a.0, i, &|_| 9)
    });
    agrees_on(r"\(a, i). array.exchange a i 9", Datum::random, |(a, i): (Items, i64)| changed(a.0, i, &|_| 9));
    agrees_on(r"\(a, i). array.modify a i ((-) 1)", Datum::random, |(a, i): (Items, i64)| {
        Some(changed(a.0, i, &|x| 1 - x)?.1)
    });
    agrees_on(r"\(a, i, j). array.swap a i j", Datum::random, |(Array(mut a), i, j): (Items, i64, i64)| {
        ((i as usize).max(j as usize) < a.len()).then(|| a.swap(i as usize, j as usize)).map(|()| Array(a))
    });
    agrees_on(r"\(a, i, j). array.sub a i j", Datum::random, |(a, i, j): (Items, i64, i64)| {
        Some(Array(a.0.get(i as usize..j as usize)?.to_vec()))
    });
    agrees(r"\a. (array.size a, array.push (array.copy a) 9, array.push array.empty 1)", |a: Items| {
        (a.0.len() as i64, Array([a.0, vec![9]].concat()), Array(vec![1]))
    });
    agrees("array.pop", |mut a: Items| a.0.pop().map(|last| (last, a)));
    agrees(r"\n. array.tabulate n ((*) 2)", |n: i64| Array((0..n).map(|i| 2 * i).collect()));
    agrees("array.from_list", |xs: Ints| Array(xs));
    agrees("array.to_list", |a: Items| a.0);
    agrees(r"\(a, b). array.extend a b", |(a, b): (Items, Items)| Array([a.0, b.0].concat()));
    agrees(r"array.fold (\s x. 3 * s + x) 1", |a: Items| a.0.iter().fold(1, |s, x| 3 * s + x));
    agrees(r"\a. array.filter ((<) 0) (array.map ((-) 3) a)", |a: Items| {
        Array(a.0.iter().map(|x| 3 - x).filter(|x| *x > 0).collect())
    });
    agrees(r"\a. (array.find_index ((<) 3) a, array.any ((==) 1) a, array.all ((>) 5) a)", |Array(a): Items| {
        (a.iter().position(|x| *x > 3).map(|i| i as i64), a.contains(&1), a.iter().all(|x| *x < 5))
    });
    agrees("array.reverse", |a: Items| Array(a.0.into_iter().rev().collect()));
    agrees(r"array.sort (\(a, _) (b, _). a <= b)", |a: Array<(i64, i64)>| Array(sorted(a.0)));
    agrees(r"\a. array.bisect ((<=) 3) (array.sort (<=) a)", |a: Items| a.0.iter().filter(|x| **x < 3).count() as i64);
}
