//! Clusters a sample of a photograph's colours by every method of linkage.

use kodama::Method::{Average, Centroid, Complete, Median, Single, Ward, Weighted};

fn distance(a: &[u8], b: &[u8]) -> f32 {
    a.iter().zip(b).map(|(&a, &b)| f32::from(a.abs_diff(b)).powi(2)).sum::<f32>().sqrt()
}

fn main() {
    let rgb = drivers::photograph();
    let colours: Vec<_> = rgb.chunks(3).step_by(101).collect();
    let pairs = colours.iter().enumerate().flat_map(|(row, a)| colours.iter().skip(row + 1).map(move |b| (a, b)));
    let distances: Vec<_> = pairs.map(|(a, b)| distance(a, b)).collect();
    for method in [Single, Complete, Average, Weighted, Ward, Centroid, Median] {
        let tree = kodama::linkage(&mut distances.clone(), colours.len(), method);
        let steps = tree.steps().iter();
        let values =
            steps.flat_map(|step| [step.cluster1 as u64, step.cluster2 as u64, step.dissimilarity.to_bits().into()]);
        println!("{:x}", drivers::checksum(0, values));
    }
}
