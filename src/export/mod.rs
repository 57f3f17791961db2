pub enum Export {
    Coq,
    Lean,
    Latex,
}
pub fn export(_: &[crate::Verified], _: Export) -> Result<String, crate::Error> {
    todo!()
}
