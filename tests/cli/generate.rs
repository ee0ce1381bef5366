use crate::support::Folder;

#[test]
fn a_configuration_file_sets_the_sizes() {
    let folder = Folder::new();
    folder.write("core.toml", "[svm]\nexamples = 64\n");
    let report = folder.json("gen --config core.toml --top brain --out .");
    assert_eq!(report["config"]["svm"]["examples"], 64);
    assert!(folder.read("brain.v").contains("\nmodule brain("));
    assert!(
        folder
            .run("gen --top module --out .")
            .fails(2)
            .contains("reserved")
    );
}
