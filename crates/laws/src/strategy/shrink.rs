//! The strategy on which all the others are built. It draws the lengths of some axes, and hands
//! random entries to a recipe, a function that builds the value.
//!
//! An entry depends on its place and not on the shape, so a smaller shape is a corner of the same
//! tensor. With `prop_flat_map` each smaller shape would get new entries, and lose the failure.

use std::collections::VecDeque;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use proptest::collection::SizeRange;
use proptest::num::u64::ANY;
use proptest::strategy::{BoxedStrategy, NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use tubal_transform::TransformError;

type Recipe<V> = dyn Fn(&[usize], &mut Entries<'_>) -> Result<V, TransformError>;

/// Values of `recipe`, which gets one length from each range.
pub(super) fn drawn<V: Clone + fmt::Debug + 'static, const N: usize>(
    sides: [SizeRange; N],
    recipe: impl Fn([usize; N], &mut Entries<'_>) -> Result<V, TransformError> + 'static,
) -> BoxedStrategy<V> {
    let sides = sides.iter().map(|range| range.start()..range.end_excl()).collect();
    let recipe: Rc<Recipe<V>> =
        Rc::new(move |sides, entries| recipe(std::array::from_fn(|i| sides[i]), entries));
    Drawn { sides, recipe }.boxed()
}

#[derive(Clone)]
struct Draw {
    sides: Vec<usize>,
    seed: u64,
    is_rounded: bool,
    /// The entries that are zero, counted in the order asked for.
    blanks: Vec<Range<usize>>,
}

/// The numbers of one draw.
pub(super) struct Entries<'a> {
    draw: &'a Draw,
    block: usize,
    count: usize,
}

impl Entries<'_> {
    /// Moves on to independent numbers, for the next tensor or matrix.
    pub(super) fn next_block(&mut self) {
        self.block += 1;
    }

    /// A number in `[−4, 4]`.
    pub(super) fn at(&mut self, place: [usize; 4]) -> f64 {
        let bits = std::iter::once(self.block).chain(place).fold(self.draw.seed, |state, part| {
            scramble(state.wrapping_add(part as u64).wrapping_add(0x9e37_79b9_7f4a_7c15))
        });
        let value = 8.0 * (bits as f64 / u64::MAX as f64) - 4.0;
        let is_blank = self.draw.blanks.iter().any(|blank| blank.contains(&self.count));
        self.count += 1;
        match (is_blank, self.draw.is_rounded) {
            (true, _) => 0.0,
            (false, true) => value.abs().ceil().copysign(value),
            (false, false) => value,
        }
    }
}

/// The output function of SplitMix64.
fn scramble(x: u64) -> u64 {
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

struct Drawn<V> {
    sides: Vec<Range<usize>>,
    recipe: Rc<Recipe<V>>,
}

impl<V> fmt::Debug for Drawn<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "tensors with sides in {:?}", self.sides)
    }
}

impl<V: Clone + fmt::Debug> Strategy for Drawn<V> {
    type Tree = Tree<V>;
    type Value = V;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut sides = Vec::new();
        for range in &self.sides {
            if range.is_empty() {
                return Err(format!("no length lies in {range:?}").into());
            }
            sides.push(range.new_tree(runner)?.current());
        }
        let shorter = |(side, (range, &len)): (usize, (&Range<usize>, &usize))| {
            (range.start..len).map(move |len| Edit::Shorten { side, len })
        };
        let once = self.sides.iter().zip(&sides).enumerate().flat_map(shorter);
        // One side may shrink only after another has, so each gets a second turn.
        let edits = once.clone().chain(once).chain([Edit::Round, Edit::Blank(0..usize::MAX)]);
        let (edits, seed) = (edits.collect(), ANY.new_tree(runner)?.current());
        let draw = Draw { sides, seed, is_rounded: false, blanks: Vec::new() };
        let state = State::new(draw, &*self.recipe).map_err(|error| error.to_string())?;
        Ok(Tree { recipe: Rc::clone(&self.recipe), state, edits, undo: None })
    }
}

enum Edit {
    Shorten { side: usize, len: usize },
    Round,
    Blank(Range<usize>),
}

struct State<V> {
    draw: Draw,
    value: V,
    entry_count: usize,
}

impl<V> State<V> {
    fn new(draw: Draw, recipe: &Recipe<V>) -> Result<Self, TransformError> {
        let mut entries = Entries { draw: &draw, block: 0, count: 0 };
        let (value, entry_count) = (recipe(&draw.sides, &mut entries)?, entries.count);
        Ok(Self { draw, value, entry_count })
    }
}

/// Tries each edit once, and keeps those under which the test still fails.
struct Tree<V> {
    recipe: Rc<Recipe<V>>,
    state: State<V>,
    edits: VecDeque<Edit>,
    undo: Option<(State<V>, Edit)>,
}

impl<V: Clone + fmt::Debug> ValueTree for Tree<V> {
    type Value = V;

    fn current(&self) -> V {
        self.state.value.clone()
    }

    fn simplify(&mut self) -> bool {
        while let Some(edit) = self.edits.pop_front() {
            let mut draw = self.state.draw.clone();
            match &edit {
                &Edit::Shorten { side, len } if len < draw.sides[side] => draw.sides[side] = len,
                Edit::Shorten { .. } => continue,
                Edit::Round => draw.is_rounded = true,
                Edit::Blank(range) => draw.blanks.push(range.clone()),
            }
            if let Ok(state) = State::new(draw, &*self.recipe) {
                self.undo = Some((std::mem::replace(&mut self.state, state), edit));
                return true;
            }
        }
        false
    }

    fn complicate(&mut self) -> bool {
        let Some((state, edit)) = self.undo.take() else {
            return false;
        };
        if let Edit::Blank(Range { start, end }) = edit {
            let end = end.min(state.entry_count);
            if end > start + 1 {
                let middle = start.midpoint(end);
                self.edits.extend([Edit::Blank(start..middle), Edit::Blank(middle..end)]);
            }
        }
        self.state = state;
        true
    }
}
