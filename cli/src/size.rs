//! Sizes as people type and read them.

/// As in GNU coreutils, `k` and `KiB` are 1024 and `kB` is 1000; so for M, G and T, in any case.
pub(crate) fn parse(text: &str) -> Result<usize, String> {
    let text = text.trim();
    let (number, unit) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && !".,_".contains(c)).unwrap_or(text.len()),
    );
    if number.contains(',') {
        return Err("a comma is ambiguous: write 1500 or 1.5".into());
    }
    let unit = unit.trim().to_ascii_lowercase();
    let multiple = |(prefix, power): (char, u32)| match unit.strip_prefix(prefix)? {
        "" | "i" | "ib" => Some(1024u128.pow(power)),
        "b" => Some(1000u128.pow(power)),
        _ => None,
    };
    let scale = match unit.as_str() {
        "" | "b" | "byte" | "bytes" => Some(1),
        _ => "kmgt".chars().zip(1..).find_map(multiple),
    };
    let number = number.replace('_', "");
    let (whole, fraction) = number.split_once('.').unwrap_or((&number, ""));
    let digits = format!("{whole}{fraction}").parse::<u64>().ok().filter(|_| fraction.len() < 20);
    let (Some(scale), Some(digits)) = (scale, digits) else {
        return Err("expected a size such as 4096, 64k, 1.5MiB or 1 MB".into());
    };
    let (bytes, divisor) = (u128::from(digits) * scale, 10u128.pow(fraction.len() as u32));
    if scale == 1 && !fraction.is_empty() {
        return Err("a number of bytes must be whole, with no separators".into());
    }
    usize::try_from(bytes.div_ceil(divisor)).map_err(|_| "too large".into())
}

/// A percentage, with or without its sign, as a fraction.
pub(crate) fn parse_overhead(text: &str) -> Result<f64, String> {
    let percent = text.trim().trim_end_matches('%').trim_end().parse::<f64>().ok();
    let percent = percent.filter(|percent| (3. ..=100.).contains(percent));
    percent.map(|percent| percent / 100.).ok_or("expected a percentage from 3% to 100%".into())
}

/// Rounded up.
pub(crate) fn mebibytes(bytes: u64) -> String {
    format!("{} MiB", bytes.div_ceil(1 << 20))
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn sizes() {
        let sizes = [
            ("0", 0),
            ("4096", 4096),
            ("512 B", 512),
            ("1_000", 1000),
            ("64k", 65_536),
            ("64 KiB", 65_536),
            ("64kB", 64_000),
            ("4MiB", 4 << 20),
            (" 1 MB ", 1_000_000),
            ("1\u{a0}mb", 1_000_000),
            ("1.5M", 3 << 19),
            (".5g", 1 << 29),
        ];
        sizes.into_iter().for_each(|(text, bytes)| assert_eq!(parse(text), Ok(bytes), "{text}"));
        for text in [
            "",
            "k",
            "-1",
            "1,5M",
            "1.000",
            "1.2.3k",
            "4 kk",
            "1e3",
            "99999999999999999999",
            "99999999999T",
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
