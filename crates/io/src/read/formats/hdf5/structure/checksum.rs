//! The checksum of HDF5's newer structures: Bob Jenkins's lookup3, with the seed 0.

pub(super) fn lookup3(bytes: &[u8]) -> u32 {
    let mut state = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    let mut blocks = bytes.chunks(12).peekable();
    while let Some(block) = blocks.next() {
        for (word, part) in state.iter_mut().zip(block.chunks(4)) {
            let number = part.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte));
            *word = word.wrapping_add(number);
        }
        if blocks.peek().is_some() { mix(&mut state) } else { finish(&mut state) }
    }
    state[2]
}

fn mix(state: &mut [u32; 3]) {
    for (step, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
        let [this, next, last] = [step % 3, (step + 1) % 3, (step + 2) % 3];
        state[this] = state[this].wrapping_sub(state[last]) ^ state[last].rotate_left(turn);
        state[last] = state[last].wrapping_add(state[next]);
    }
}

fn finish(state: &mut [u32; 3]) {
    for (step, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let [this, last] = [(step + 2) % 3, (step + 1) % 3];
        state[this] = (state[this] ^ state[last]).wrapping_sub(state[last].rotate_left(turn));
    }
}
