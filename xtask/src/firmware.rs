use crate::error::Result;

pub(crate) fn run(_: &[String]) -> Result {
    Err("not built yet".into())
}
