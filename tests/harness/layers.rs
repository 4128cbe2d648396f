//! Imports point down the table in `docs/architecture.md`.

use crate::support::{files_under, repository};

#[test]
fn imports_point_one_way() {
    let page = std::fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("/`"));
    let layers: Vec<(&str, &str)> = rows.filter(|(name, _)| *name != "src").collect();
    assert_eq!(layers.len(), 13);
    for (position, (layer, row)) in layers.iter().enumerate() {
        let may_use = row.rsplit('|').nth(1).unwrap();
        let is_open = may_use.contains("everything") || may_use.contains("the rows below");
        for path in files_under(&repository().join("src").join(layer)) {
            let code = std::fs::read_to_string(&path).unwrap();
            for (other_position, (other, _)) in layers.iter().enumerate() {
                let is_listed = is_open || may_use.contains(&format!("`{other}`")) || *other == "numerics";
                let is_allowed = other == layer || (other_position > position && is_listed);
                assert!(
                    is_allowed || !code.contains(&format!("crate::{other}::")),
                    "{} uses {other}",
                    path.display()
                );
            }
        }
    }
}
