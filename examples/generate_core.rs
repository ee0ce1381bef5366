//! Prints the Verilog of a core with a 32x32 array and a small two-class SVM.
//!
//!     cargo run --example generate_core > eye.v

use std::error::Error;

use pulsekernel::{Config, NpuConfig, SvmConfig, verilog};

fn eye() -> Result<String, Box<dyn Error>> {
    let config = Config {
        npu: Some(NpuConfig {
            width: 32,
            height: 32,
            lanes: 4,
            ..Default::default()
        }),
        svm: Some(SvmConfig {
            examples: 128,
            features: 16,
            classes: 2,
            lanes: 4,
            ..Default::default()
        }),
    };
    Ok(verilog::core(&config, &"eye".parse()?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    print!("{}", eye()?);
    Ok(())
}

#[test]
fn the_core_has_both_units() {
    let text = eye().unwrap();
    for module in ["eye", "eye$npu", "eye$svm"] {
        assert!(text.contains(&format!("module {module}(")), "{module}");
    }
}
