//! Daubechies' orthonormal wavelets, on periodic tubes of any length.

use tubal_dense::vectorized;
use tubal_tensor_core::Real;

use super::{Direction, tubes_as_batches};
use crate::TubeTransform;

/// The low-pass filters of least phase with 2 to 10 vanishing moments: the spectral factors of
/// Daubechies' polynomials, worked out to 60 digits and rounded.
#[rustfmt::skip]
const FILTERS: [&[f64]; 9] = [
    &[0.48296291314453416, 0.8365163037378079, 0.2241438680420134, -0.12940952255126037],
    &[0.33267055295008263, 0.8068915093110925, 0.45987750211849154, -0.13501102001025458,
        -0.08544127388202666, 0.03522629188570953],
    &[0.2303778133088965, 0.7148465705529157, 0.6308807679298589, -0.027983769416859854,
        -0.18703481171909309, 0.030841381835560764, 0.0328830116668852, -0.010597401785069032],
    &[0.16010239797419293, 0.6038292697971896, 0.7243085284377729, 0.13842814590132074,
        -0.24229488706638203, -0.032244869584638375, 0.07757149384004572, -0.006241490212798274,
        -0.012580751999081999, 0.0033357252854737712],
    &[0.11154074335010947, 0.49462389039845306, 0.7511339080210954, 0.31525035170919763,
        -0.22626469396543983, -0.12976686756726194, 0.09750160558732304, 0.027522865530305727,
        -0.03158203931748603, 0.0005538422011614961, 0.004777257510945511, -0.0010773010853084796],
    &[0.07785205408500918, 0.3965393194819173, 0.7291320908462351, 0.4697822874051931,
        -0.14390600392856498, -0.22403618499387498, 0.07130921926683026, 0.08061260915108308,
        -0.03802993693501441, -0.01657454163066688, 0.01255099855609984, 0.0004295779729213665,
        -0.0018016407040474908, 0.00035371379997452024],
    &[0.05441584224310401, 0.31287159091429995, 0.6756307362972898, 0.5853546836542067,
        -0.015829105256349306, -0.2840155429615469, 0.0004724845739132828, 0.12874742662047847,
        -0.017369301001807547, -0.044088253930794755, 0.013981027917398282, 0.008746094047405777,
        -0.004870352993451574, -0.00039174037337694705, 0.0006754494064505693, -0.00011747678412476953],
    &[0.038077947363878345, 0.24383467461259034, 0.6048231236901112, 0.6572880780513005,
        0.13319738582500756, -0.2932737832791749, -0.09684078322297646, 0.14854074933810638,
        0.03072568147933338, -0.06763282906132997, 0.00025094711483145197, 0.022361662123679096,
        -0.004723204757751397, -0.00428150368246343, 0.0018476468830562265, 0.00023038576352319597,
        -0.0002519631889427101, 3.93473203162716e-05],
    &[0.026670057900555554, 0.1881768000776915, 0.5272011889317256, 0.6884590394536035,
        0.2811723436605775, -0.24984642432731538, -0.19594627437737705, 0.12736934033579325,
        0.09305736460357235, -0.07139414716639708, -0.029457536821875813, 0.033212674059341,
        0.0036065535669561697, -0.010733175483330575, 0.001395351747052901, 0.001992405295185056,
        -0.0006858566949597116, -0.00011646685512928545, 9.358867032006959e-05, -1.3264202894521244e-05],
];

pub(super) struct Daubechies<R> {
    /// The low-pass and the high-pass weight of each tap.
    taps: Vec<[R; 2]>,
    /// The length that each level splits, from the tube's own down to 2.
    levels: Vec<usize>,
    len: usize,
}

impl<R: Real> Daubechies<R> {
    pub(super) fn new(len: usize, moments: usize) -> Option<Self> {
        let low = FILTERS.get(moments.checked_sub(2)?)?;
        let high = low.iter().rev().zip([1.0, -1.0].into_iter().cycle()).map(|(h, sign)| h * sign);
        let taps = low.iter().zip(high).map(|(&low, high)| [R::of(low), R::of(high)]).collect();
        let levels = std::iter::successors(Some(len), |len| Some(len.div_ceil(2)));
        Some(Self { taps, levels: levels.take_while(|&len| len > 1).collect(), len })
    }

    /// One level, or its transpose, between the first `len` planes of two blocks. The averages come
    /// first, then an odd entry that is passed on as it is, then the details.
    #[inline(always)]
    fn level(&self, len: usize, count: usize, from: &[R], to: &mut [R], direction: Direction) {
        let (half, even) = (len / 2, len / 2 * 2);
        to[..len * count].fill(R::ZERO);
        let mut add = |entry: usize, coefficient: usize, weight: R| {
            let (source, target) =
                if direction.is_inverse() { (coefficient, entry) } else { (entry, coefficient) };
            let pairs = to[target * count..][..count].iter_mut().zip(&from[source * count..]);
            pairs.for_each(|(to, &from)| *to += weight * from);
        };
        for at in 0..half {
            for (tap, &[low, high]) in self.taps.iter().enumerate() {
                let entry = (2 * at + tap) % even;
                add(entry, at, low);
                add(entry, len - half + at, high);
            }
        }
        if len > even {
            add(even, half, R::ONE);
        }
    }

    fn run(&self, input: &[R], output: &mut [R], direction: Direction) {
        let (count, mut before) = (input.len() / self.len, input.to_vec());
        output.copy_from_slice(input);
        for step in 0..self.levels.len() {
            let len = self.levels
                [if direction.is_inverse() { self.levels.len() - 1 - step } else { step }];
            before[..len * count].copy_from_slice(&output[..len * count]);
            vectorized(
                #[inline(always)]
                || self.level(len, count, &before, output, direction),
            );
        }
    }
}

impl<R: Real> TubeTransform<R> for Daubechies<R> {
    tubes_as_batches!(R);

    fn tube_len(&self) -> usize {
        self.len
    }

    fn unitary_gain(&self) -> Option<f64> {
        Some(1.0)
    }

    fn forward_batch(&self, tubes: &[R], coefficients: &mut [R]) {
        self.run(tubes, coefficients, Direction::Forward);
    }

    fn inverse_batch(&self, coefficients: &[R], tubes: &mut [R]) {
        self.run(coefficients, tubes, Direction::Inverse);
    }
}
