//! Bits into and out of a range coder. The models above it are written once, for both directions.

use std::borrow::Borrow;
use std::num::NonZeroU32;

use constriction::UnwrapInfallible;
use constriction::backends::Cursor;
use constriction::stream::model::{DecoderModel, EncoderModel, EntropyModel};
use constriction::stream::queue::{DefaultRangeDecoder, DefaultRangeEncoder};
use constriction::stream::{Decode, Encode};

/// Probabilities are whole numbers out of 2 to this power.
pub(super) const PRECISION: usize = 16;
pub(super) const CERTAIN: u32 = 1 << PRECISION;

/// Each method of a writer sends `value` and gives it back. That of a reader ignores it, and gives what was sent.
pub(super) trait Channel {
    /// One bit, which is 0 with this probability.
    fn bit(&mut self, of_zero: u32, value: bool) -> bool;

    /// From 1 to [`PRECISION`] bits, whose values are all as likely.
    fn uniform(&mut self, count: u32, value: u32) -> u32;

    /// The lowest `count` bits, up to 64, from the lowest up.
    fn raw(&mut self, count: u32, value: u64) -> u64 {
        let (mut found, mut done) = (0, 0);
        while done < count {
            let width = (count - done).min(PRECISION as u32);
            let piece = (value >> done) as u32 & ((1 << width) - 1);
            found |= u64::from(self.uniform(width, piece)) << done;
            done += width;
        }
        found
    }
}

#[derive(Default)]
pub(super) struct Writer(DefaultRangeEncoder);

impl Writer {
    pub(super) fn into_words(self) -> Vec<u32> {
        self.0.into_compressed().unwrap_infallible()
    }
}

impl Channel for Writer {
    fn bit(&mut self, of_zero: u32, value: bool) -> bool {
        self.0.encode_symbol(value, Binary(of_zero)).expect("both values are possible");
        value
    }

    fn uniform(&mut self, count: u32, value: u32) -> u32 {
        self.0.encode_symbol(value, Uniform(count)).expect("every value is possible");
        value
    }
}

pub(super) struct Reader {
    decoder: DefaultRangeDecoder<Cursor<u32, Vec<u32>>>,
    is_damaged: bool,
}

impl Reader {
    pub(super) fn new(words: Vec<u32>) -> Self {
        let decoder = DefaultRangeDecoder::from_compressed(words).unwrap_infallible();
        Self { decoder, is_damaged: false }
    }

    /// Whether no writer could have sent these words. What was read since is zero.
    pub(super) fn is_damaged(&self) -> bool {
        self.is_damaged
    }

    fn or_damaged<V: Default, E>(&mut self, found: Result<V, E>) -> V {
        self.is_damaged |= found.is_err();
        found.unwrap_or_default()
    }
}

impl Channel for Reader {
    fn bit(&mut self, of_zero: u32, _: bool) -> bool {
        let found = self.decoder.decode_symbol(Binary(of_zero));
        self.or_damaged(found)
    }

    fn uniform(&mut self, count: u32, _: u32) -> u32 {
        let found = self.decoder.decode_symbol(Uniform(count));
        self.or_damaged(found)
    }
}

/// By the probability of 0.
struct Binary(u32);

impl Binary {
    fn interval(&self, bit: bool) -> (u32, NonZeroU32) {
        let (start, width) = if bit { (self.0, CERTAIN - self.0) } else { (0, self.0) };
        (start, NonZeroU32::new(width).unwrap_or(NonZeroU32::MIN))
    }
}

impl EntropyModel<PRECISION> for Binary {
    type Symbol = bool;
    type Probability = u32;
}

impl EncoderModel<PRECISION> for Binary {
    fn left_cumulative_and_probability(&self, bit: impl Borrow<bool>) -> Option<(u32, NonZeroU32)> {
        Some(self.interval(*bit.borrow()))
    }
}

impl DecoderModel<PRECISION> for Binary {
    fn quantile_function(&self, quantile: u32) -> (bool, u32, NonZeroU32) {
        let bit = quantile >= self.0;
        let (start, width) = self.interval(bit);
        (bit, start, width)
    }
}

/// By the number of bits.
struct Uniform(u32);

impl Uniform {
    fn interval(&self, value: u32) -> (u32, NonZeroU32) {
        let width = CERTAIN >> self.0;
        (value * width, NonZeroU32::new(width).unwrap_or(NonZeroU32::MIN))
    }
}

impl EntropyModel<PRECISION> for Uniform {
    type Symbol = u32;
    type Probability = u32;
}

impl EncoderModel<PRECISION> for Uniform {
    fn left_cumulative_and_probability(
        &self,
        value: impl Borrow<u32>,
    ) -> Option<(u32, NonZeroU32)> {
        Some(self.interval(*value.borrow()))
    }
}

impl DecoderModel<PRECISION> for Uniform {
    fn quantile_function(&self, quantile: u32) -> (u32, u32, NonZeroU32) {
        let value = quantile >> (PRECISION as u32 - self.0);
        let (start, width) = self.interval(value);
        (value, start, width)
    }
}
