//! SHA-256 of a file in plain scalar Rust, with no special instructions.

/// The first 32 bits of the fractions of the `root`th roots of the first `N` primes.
fn fractions<const N: usize>(root: u32) -> [u32; N] {
    let mut primes = (2u128..).filter(|p| (2..*p).all(|d| p % d != 0));
    std::array::from_fn(|_| {
        let scaled = primes.next().unwrap() << (32 * root);
        (0..40).rev().fold(0u128, |x, bit| if (x | 1 << bit).pow(root) <= scaled { x | 1 << bit } else { x }) as u32
    })
}

fn compress(hash: &mut [u32; 8], block: &[u8], constants: &[u32; 64]) {
    let mut w = [0u32; 64];
    for (word, bytes) in w.iter_mut().zip(block.chunks_exact(4)) {
        *word = u32::from_be_bytes(bytes.try_into().unwrap());
    }
    for i in 16..64 {
        let s0 = w[i - 15].rotate_right(7) ^ w[i - 15].rotate_right(18) ^ (w[i - 15] >> 3);
        let s1 = w[i - 2].rotate_right(17) ^ w[i - 2].rotate_right(19) ^ (w[i - 2] >> 10);
        w[i] = w[i - 16].wrapping_add(s0).wrapping_add(w[i - 7]).wrapping_add(s1);
    }
    let [mut a, mut b, mut c, mut d, mut e, mut f, mut g, mut h] = *hash;
    for (constant, word) in constants.iter().zip(w) {
        let s1 = e.rotate_right(6) ^ e.rotate_right(11) ^ e.rotate_right(25);
        let t1 = h.wrapping_add(s1).wrapping_add(g ^ (e & (f ^ g))).wrapping_add(*constant).wrapping_add(word);
        let t2 = (a.rotate_right(2) ^ a.rotate_right(13) ^ a.rotate_right(22)).wrapping_add(b ^ ((a ^ b) & (b ^ c)));
        [a, b, c, d, e, f, g, h] = [t1.wrapping_add(t2), a, b, c, d.wrapping_add(t1), e, f, g];
    }
    for (word, added) in hash.iter_mut().zip([a, b, c, d, e, f, g, h]) {
        *word = word.wrapping_add(added);
    }
}

fn main() {
    let message = std::fs::read(&std::env::args().nth(2).unwrap()[1..]).unwrap();
    let (whole, rest) = message.split_at(message.len() / 64 * 64);
    let mut padding = [rest, &[0x80]].concat();
    padding.resize((rest.len() + 9).next_multiple_of(64) - 8, 0);
    padding.extend((8 * message.len() as u64).to_be_bytes());
    let (mut hash, constants) = (fractions(2), fractions(3));
    whole.chunks(64).chain(padding.chunks(64)).for_each(|block| compress(&mut hash, block, &constants));
    hash.iter().for_each(|word| print!("{word:08x}"));
}
