//! What an action is called, who may take it, and how it reads.

#[derive(Clone, Copy)]
pub struct Definition {
    pub name: &'static str,
    /// `None` lets anyone who is signed in act on their own account.
    pub permission: Option<&'static str>,
    pub target_type: &'static str,
    /// The sentence that the person approves. `Summary` lists the placeholders.
    pub summary: &'static str,
}
