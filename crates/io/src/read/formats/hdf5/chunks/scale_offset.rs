//! Undoes the scale-offset filter, which keeps each entry's distance from the chunk's least in as few
//! bits as hold them all. Floats are first rounded to some decimal digits.

/// The bytes before the packed bits.
const HEADER: usize = 21;

/// What the filter's parameters say of the entries.
struct Entries {
    count: usize,
    size: usize,
    is_float: bool,
    is_big_endian: bool,
    /// For floats, the digits after the point. For integers, the bits asked for, or 0.
    precision: i32,
    /// The bits of the fill value, which is packed as all ones.
    fill: Option<u64>,
}

impl Entries {
    fn of(parameters: &[u32]) -> Option<Self> {
        const DECIMAL: u32 = 0;
        const INTEGER: u32 = 2;
        let (&[method, precision, count, class, size, _, order, has_fill], fill) =
            parameters.split_first_chunk()?;
        if !matches!((method, class, size), (INTEGER, 0, 1 | 2 | 4 | 8) | (DECIMAL, 1, 4 | 8)) {
            return None;
        }
        let word = |at: usize| u64::from(fill.get(at).copied().unwrap_or(0));
        Some(Self {
            count: count as usize,
            size: size as usize,
            is_float: method == DECIMAL,
            is_big_endian: order == 1,
            precision: precision as i32,
            fill: (has_fill == 1).then(|| word(0) | word(1) << 32),
        })
    }

    /// The bits of the entry at this distance from the least.
    fn restored(&self, distance: u64, least: u64) -> u64 {
        match (self.is_float, self.size) {
            (false, _) => least.wrapping_add(distance),
            (true, 4) => {
                let step = distance as f32 / 10_f32.powf(self.precision as f32);
                (step + f32::from_bits(least as u32)).to_bits().into()
            }
            (true, _) => {
                let step = distance as f64 / 10_f64.powf(self.precision.into());
                (step + f64::from_bits(least)).to_bits()
            }
        }
    }
}

/// `None` if the chunk or the parameters are malformed, or would give more than `most` bytes.
pub(super) fn unpack(chunk: Vec<u8>, parameters: &[u32], most: u64) -> Option<Vec<u8>> {
    let entries = Entries::of(parameters).filter(|it| it.count as u64 * it.size as u64 <= most)?;
    let (size, width) = (entries.size, 8 * entries.size as u32);
    if !entries.is_float && entries.precision == width as i32 {
        return Some(chunk);
    }
    let (header, packed) = chunk.split_at_checked(HEADER)?;
    let bits = u32::from_le_bytes(*header.first_chunk()?);
    let least = u64::from_le_bytes(*header[5..].first_chunk()?);

    let mut bytes = Vec::new();
    bytes.try_reserve_exact(entries.count * size).ok()?;
    if bits == width {
        bytes.extend(packed.get(..entries.count * size)?);
    } else if bits < width {
        let (mut packed, mut held, mut held_bits) = (packed.iter(), 0_u128, 0);
        let all_ones = (1 << bits) - 1;
        for _ in 0..entries.count {
            while held_bits < bits {
                (held, held_bits) = (held << 8 | u128::from(*packed.next()?), held_bits + 8);
            }
            held_bits -= bits;
            let distance = (held >> held_bits) as u64 & all_ones;
            let fill = entries.fill.filter(|_| distance == all_ones);
            let entry = fill.unwrap_or_else(|| entries.restored(distance, least));
            bytes.extend(&entry.to_le_bytes()[..size]);
        }
    } else {
        return None;
    }
    if entries.is_big_endian {
        bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse);
    }
    Some(bytes)
}
