//! std with HashMap and format!.
use std::collections::HashMap;

const TEXT: &str = "the quick brown fox jumps over the lazy dog and the dog naps while the fox runs über alles";

fn main() {
    let mut counts: HashMap<String, u64> = HashMap::new();
    for word in TEXT.split_whitespace() {
        *counts.entry(word.to_uppercase()).or_default() += 1;
    }
    let total: u64 = counts.values().sum();
    let mut rows: Vec<_> = counts.into_iter().collect();
    rows.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    for (word, count) in &rows {
        let share = format!("{:.2}%", *count as f64 * 100.0 / total as f64);
        println!("{word:>8} {count:#04x} {share:>7}");
    }
    println!("{:?} {}", &rows[..2], (total as f32).sqrt());
}
