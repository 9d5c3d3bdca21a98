//! The exact value of a number, however long it is and however it is spelt.

use serde_json::{Value, json};

/// The one key of the object that stands for a long number. `parse` refuses it as a key of the caller's.
pub(super) const MARK: &str = "\0number";
/// Past what a float can hold, and still short when it is written out.
const MAX_EXPONENT: i64 = 400;

/// `0.digits` times ten to the power of `point`. Zero has no digits and no sign.
#[derive(PartialEq)]
pub(crate) struct Decimal {
    is_negative: bool,
    digits: String,
    point: i64,
}

/// The value of a JSON number. `None` if it is too large or too small to write out.
pub(super) fn exactly(literal: &str) -> Option<Value> {
    let wanted = Decimal::parse(literal)?;
    let is_whole = !literal.contains(['.', 'e', 'E']);
    // Past the range of a float, many readers would fail on the whole item that holds it.
    let nearest = serde_json::from_str::<serde_json::Number>(literal).ok()?;
    // As a float, a whole number would come back with an exponent in place of its last digits.
    let is_kept = !nearest.is_f64()
        || (!is_whole || wanted.digits.is_empty()) && Decimal::parse(&nearest.to_string()) == Some(wanted);
    // In a list, so that no field that expects a map of texts takes it.
    Some(if is_kept { Value::Number(nearest) } else { json!({MARK: [literal]}) })
}

/// A long number, as it was written.
pub(super) fn literal(value: &Value) -> Option<&str> {
    value.get(MARK)?.get(0)?.as_str()
}

pub(crate) fn is_long(value: &Value) -> bool {
    literal(value).is_some()
}

impl Decimal {
    /// `None` for a value that is no number.
    pub fn of(value: &Value) -> Option<Self> {
        match value {
            Value::Number(number) => Self::parse(&number.to_string()),
            other => Self::parse(literal(other)?),
        }
    }

    /// Only for text that every reader takes for the same number, such as `20` or `20.00`. A leading zero can mean
    /// octal, and in much of the world the point in `1.000` separates thousands.
    pub fn of_plain_text(text: &str) -> Option<Self> {
        let are_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
        let has_leading_zero = whole.starts_with('0') && whole != "0";
        let may_be_thousands = whole != "0" && whole.len() <= 3 && fraction.len() == 3;
        if !are_digits(whole) || !are_digits(fraction) || has_leading_zero || may_be_thousands {
            return None;
        }
        Self::parse(text)
    }

    fn parse(literal: &str) -> Option<Self> {
        let unsigned = literal.trim_start_matches('-');
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = exponent.parse::<i64>().ok().filter(|power| (-MAX_EXPONENT..=MAX_EXPONENT).contains(power))?;
        let all = format!("{whole}{fraction}");
        let significant = all.trim_start_matches('0');
        let point = i64::try_from(significant.len()).ok()? - i64::try_from(fraction.len()).ok()? + exponent;
        Some(match significant.trim_end_matches('0') {
            "" => Self { is_negative: false, digits: String::new(), point: 1 },
            digits => Self { is_negative: literal.starts_with('-'), digits: digits.to_owned(), point },
        })
    }

    /// Whether it is from zero up to, and not including, `limit`.
    pub fn is_from_zero_to_below(&self, limit: &Self) -> bool {
        let size = |number: &Self| (!number.digits.is_empty(), number.point, number.digits.clone());
        !self.is_negative && !limit.is_negative && size(self) < size(limit)
    }

    /// Without an exponent. Stored digests rest on this form.
    pub fn in_full(&self) -> String {
        let (sign, digits) = (if self.is_negative { "-" } else { "" }, &self.digits);
        let places = usize::try_from(self.point.unsigned_abs()).unwrap_or_default();
        match digits.split_at_checked(places) {
            _ if self.point <= 0 => format!("{sign}0.{}{digits}", "0".repeat(places)),
            Some((whole, fraction)) if !fraction.is_empty() => format!("{sign}{whole}.{fraction}"),
            _ => format!("{sign}{digits}{}", "0".repeat(places - digits.len())),
        }
    }
}

/// For a reader: in full, unless that takes more zeros than anyone could count.
impl std::fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MAX_ZEROS: usize = 30;
        let in_full = self.in_full();
        match self.digits.split_at_checked(1).filter(|_| in_full.len() > self.digits.len() + MAX_ZEROS) {
            Some((first, rest)) => {
                let (sign, dot) = (if self.is_negative { "-" } else { "" }, if rest.is_empty() { "" } else { "." });
                write!(formatter, "{sign}{first}{dot}{rest}e{}", self.point - 1)
            }
            None => formatter.write_str(&in_full),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn decimal(literal: &str) -> Decimal {
        Decimal::of(&exactly(literal).unwrap()).unwrap()
    }

    #[test]
    fn a_number_has_one_value_in_every_spelling() {
        for (spellings, shown) in [
            (&["0", "-0", "-0.00", "0e5"][..], "0"),
            (&["12.5", "12.500", "125e-1", "0.0125E+3"], "12.5"),
            (&["-0.001", "-1e-3"], "-0.001"),
            (&["100000000000000000000", "1e20"], "100000000000000000000"),
            (&["9007199254740993", "9007199254740993.0"], "9007199254740993"),
            (&["0.10000000000000000001"], "0.10000000000000000001"),
            (&["-12e299"], "-1.2e300"),
            (&["1e-400"], "1e-400"),
        ] {
            for literal in spellings {
                assert_eq!(decimal(literal).to_string(), shown, "{literal}");
            }
        }
    }

    proptest! {
        #![proptest_config(crate::base::seeded::config())]

        /// The first release took its digests of this text, and its functions still compare them.
        #[test]
        fn a_float_in_full_is_what_rust_prints(float in any::<f64>().prop_filter("finite", |float| float.is_finite())) {
            prop_assert_eq!(Decimal::of(&json!(float)).unwrap().in_full(), (float + 0.0).to_string());
        }

        #[test]
        fn every_digit_counts(literal in r"-?[1-9][0-9]{0,40}(\.[0-9]{0,40}[1-9])?") {
            prop_assert_eq!(decimal(&literal).in_full(), literal);
        }
    }
}
