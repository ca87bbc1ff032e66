//! The calendars of the CF conventions, as counts of days.

/// Year, month and day.
pub(super) type Date = [i64; 3];

const FIRST_GREGORIAN: Date = [1582, 10, 15];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Calendar {
    /// Julian until October 1582, and then Gregorian.
    Standard,
    Gregorian,
    Julian,
    NoLeap,
    AllLeap,
    Days360,
}

impl Calendar {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match &*name.to_ascii_lowercase() {
            "standard" | "gregorian" => Self::Standard,
            "proleptic_gregorian" => Self::Gregorian,
            "julian" => Self::Julian,
            "noleap" | "365_day" => Self::NoLeap,
            "all_leap" | "366_day" => Self::AllLeap,
            "360_day" => Self::Days360,
            _ => return None,
        })
    }

    /// The number of a day, or `None` if this calendar has no such date.
    pub(super) fn day_of(self, date @ [year, month, day]: Date) -> Option<i64> {
        if !(0..=9999).contains(&year) || !(1..=12).contains(&month) || !(1..=31).contains(&day) {
            return None;
        }
        let calendar = match self {
            // The two calendars that count from Christ's birth have no year 0.
            Self::Standard | Self::Julian if year == 0 => return None,
            Self::Standard if date < FIRST_GREGORIAN => Self::Julian,
            Self::Standard => Self::Gregorian,
            other => other,
        };
        let months: i64 = (1..month).map(|month| calendar.days_in(year, month)).sum();
        let number = calendar.new_year(year) + months + day - 1;
        (self.date_of(number) == Some(date)).then_some(number)
    }

    /// `None` beyond the years of four digits.
    pub(super) fn date_of(self, number: i64) -> Option<Date> {
        let calendar = match self {
            Self::Standard if Some(number) < Self::Gregorian.day_of(FIRST_GREGORIAN) => {
                Self::Julian
            }
            Self::Standard => Self::Gregorian,
            other => other,
        };
        let first_year = i64::from(calendar == Self::Julian);
        if !(calendar.new_year(first_year)..calendar.new_year(10_000)).contains(&number) {
            return None;
        }
        let mut year = (number - calendar.new_year(0)) / 366;
        while calendar.new_year(year + 1) <= number {
            year += 1;
        }
        let (mut month, mut day) = (1, number - calendar.new_year(year));
        while day >= calendar.days_in(year, month) {
            day -= calendar.days_in(year, month);
            month += 1;
        }
        Some([year, month, day + 1])
    }

    /// The number of a year's first day. The Julian and the Gregorian calendar give a day one number.
    fn new_year(self, year: i64) -> i64 {
        let multiples_before = |period: i64| (year + period - 1) / period;
        match self {
            Self::Standard | Self::Gregorian => {
                365 * year + multiples_before(4) - multiples_before(100) + multiples_before(400) + 2
            }
            Self::Julian => 365 * year + multiples_before(4),
            Self::NoLeap => 365 * year,
            Self::AllLeap => 366 * year,
            Self::Days360 => 360 * year,
        }
    }

    fn days_in(self, year: i64, month: i64) -> i64 {
        match month {
            _ if self == Self::Days360 => 30,
            2 => 28 + self.new_year(year + 1) - self.new_year(year) - 365,
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }
}
