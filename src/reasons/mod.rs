//! Refusals and risks as values: a kind, and the places and names that it is about. `report` words them.

mod refusal;
mod risk;
mod site;

pub use {
    refusal::{EagerUse, LoadOrder, Nearness, Refusal, SetupObstacle},
    risk::{EffectChange, Risk, SharedCell},
    site::{Names, Site},
};

#[cfg(test)]
mod tests {
    use strum::VariantNames;

    use super::*;

    #[test]
    fn the_codes_are_those_that_the_manual_lists() {
        let listed: Vec<_> =
            include_str!("../../docs/codes.txt").lines().filter(|it| !it.is_empty() && !it.starts_with('#')).collect();
        assert_eq!(listed, [Refusal::VARIANTS, Risk::VARIANTS].concat());
    }
}
