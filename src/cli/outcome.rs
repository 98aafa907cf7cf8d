//! How a command ended, if it did not fail outright.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Clean = 0,
    Found = 1,
    Trouble = 2,
}

impl Outcome {
    pub fn found_if(is_found: bool) -> Self {
        if is_found { Self::Found } else { Self::Clean }
    }
}
