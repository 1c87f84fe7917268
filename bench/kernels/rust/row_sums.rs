// Short rows of a flattened matrix, whose size is not tied to the slice.
// run: n=128 m=64
#[inline(never)]
#[unsafe(no_mangle)]
pub fn row_sums(output: &mut [u32], input: &[u32], rows: usize, width: usize) {
    for y in 0..rows {
        for x in 0..width {
            output[y] += input[y * width + x];
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn run(a: &mut [u32; 1 << 17], n: u32, m: u32) {
    let (output, input) = a.split_at_mut(n as usize + 16);
    row_sums(output, &input[..(n * m) as usize], n as usize, m as usize);
}
