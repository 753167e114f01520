//! `compelled._core`: converts values, releases the GIL and maps errors. It holds no algorithm.

mod arrays;
mod causal;
mod class;
mod convert;
mod edge_list;
mod errors;
mod fit;
mod frames;
mod graph;
mod hidden;
mod knowledge;
mod learn;
mod numbering;
mod posterior;
mod run;
mod score;
mod spelling;
mod table;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<knowledge::Knowledge>()?;
    module.add_function(wrap_pyfunction!(run::core_count, module)?)?;
    arrays::register(module)?;
    class::register(module)?;
    edge_list::register(module)?;
    graph::register(module)?;
    numbering::register(module)?;
    spelling::register(module)?;
    add_submodule(module, "failures", errors::register)?;
    add_submodule(module, "causal", causal::register)?;
    add_submodule(module, "frames", frames::register)?;
    add_submodule(module, "table", table::register)?;
    add_submodule(module, "hidden", hidden::register)?;
    add_submodule(module, "fit", fit::register)?;
    add_submodule(module, "score", score::register)?;
    add_submodule(module, "learn", learn::register)?;
    add_submodule(module, "posterior", posterior::register)
}

fn add_submodule(
    parent: &Bound<PyModule>,
    name: &str,
    register: fn(&Bound<PyModule>) -> PyResult<()>,
) -> PyResult<()> {
    let path = format!("compelled._core.{name}");
    let module = PyModule::new(parent.py(), &path)?;
    register(&module)?;
    // An extension is no package, so `import` finds its submodules only here.
    parent
        .py()
        .import("sys")?
        .getattr("modules")?
        .set_item(path, &module)?;
    parent.add(name, module)
}
