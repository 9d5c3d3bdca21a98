//! Conditions on one item, and the placeholders that DynamoDB's expressions need.

use std::collections::HashMap;

use aws_sdk_dynamodb::types::AttributeValue;

use super::item::Item;
use crate::base::Timestamp;
use crate::base::input::CheckedText;

#[derive(Clone)]
pub(crate) enum Condition {
    Present(&'static str),
    Absent(&'static str),
    Compare(&'static str, &'static str, AttributeValue),
    Contains(&'static str, AttributeValue),
    SizeBelow(&'static str, usize),
    Any(Vec<Condition>),
}

impl Condition {
    /// An update would otherwise create the item.
    pub const EXISTS: Self = Self::Present("pk");
    pub const IS_NEW: Self = Self::Absent("pk");

    pub fn equals(name: &'static str, value: impl ToValue) -> Self {
        Self::Compare(name, "=", value.to_value())
    }

    pub fn differs(name: &'static str, value: impl ToValue) -> Self {
        Self::Compare(name, "<>", value.to_value())
    }

    pub fn above(name: &'static str, value: impl ToValue) -> Self {
        Self::Compare(name, ">", value.to_value())
    }

    pub fn at_most(name: &'static str, value: impl ToValue) -> Self {
        Self::Compare(name, "<=", value.to_value())
    }

    /// DynamoDB has no empty sets: a set without members is absent.
    pub fn fewer_than(set: &'static str, size: usize) -> Self {
        Self::Any(vec![Self::Absent(set), Self::SizeBelow(set, size)])
    }

    pub fn absent_or(name: &'static str, otherwise: Self) -> Self {
        Self::Any(vec![Self::Absent(name), otherwise])
    }

    /// The item is still at the version that was read. Version 0 is an item that did not exist.
    pub fn version(seen: u64) -> Self {
        if seen == 0 { Self::Absent("version") } else { Self::equals("version", seen) }
    }

    pub(super) fn render(&self, placeholders: &mut Placeholders) -> String {
        match self {
            Self::Present(name) => format!("attribute_exists({})", placeholders.name(name)),
            Self::Absent(name) => format!("attribute_not_exists({})", placeholders.name(name)),
            Self::Compare(name, operator, value) => {
                format!("{} {operator} {}", placeholders.name(name), placeholders.value(value.clone()))
            }
            Self::Contains(name, value) => {
                format!("contains({}, {})", placeholders.name(name), placeholders.value(value.clone()))
            }
            Self::SizeBelow(name, size) => {
                format!("size({}) < {}", placeholders.name(name), placeholders.value(size.to_value()))
            }
            Self::Any(choices) => {
                let choices: Vec<_> = choices.iter().map(|choice| choice.render(placeholders)).collect();
                format!("({})", choices.join(" OR "))
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Placeholders {
    pub names: Option<HashMap<String, String>>,
    pub values: Option<Item>,
}

impl Placeholders {
    pub fn name(&mut self, name: &str) -> String {
        let placeholder = format!("#{name}");
        self.names.get_or_insert_default().insert(placeholder.clone(), name.to_owned());
        placeholder
    }

    pub fn value(&mut self, value: AttributeValue) -> String {
        let values = self.values.get_or_insert_default();
        let placeholder = format!(":v{}", values.len());
        values.insert(placeholder.clone(), value);
        placeholder
    }
}

pub(crate) trait ToValue {
    fn to_value(self) -> AttributeValue;
}

macro_rules! to_value {
    ($($kind:ty: $value:ident => $body:expr;)*) => {
        $(impl ToValue for $kind {
            fn to_value(self) -> AttributeValue {
                let $value = self;
                $body
            }
        })*
    };
}

to_value! {
    AttributeValue: value => value;
    &str: text => AttributeValue::S(text.to_owned());
    String: text => AttributeValue::S(text);
    bool: flag => AttributeValue::Bool(flag);
    i64: number => AttributeValue::N(number.to_string());
    u64: number => AttributeValue::N(number.to_string());
    usize: number => AttributeValue::N(number.to_string());
    Timestamp: time => time.millis().to_value();
}

impl<T: CheckedText> ToValue for &T {
    fn to_value(self) -> AttributeValue {
        self.text().to_value()
    }
}
