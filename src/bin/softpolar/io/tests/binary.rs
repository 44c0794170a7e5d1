use std::io::Write;

use npyz::WriterBuilder;

use super::*;
use crate::io::array::Layout;
use crate::io::matrix::Role;
use crate::io::{Scalar, npy};

/// A file from an independent writer.
pub fn npy<T: npyz::Serialize>(descr: &str, shape: &[u64], fortran: bool, values: &[T]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let options = npyz::WriteOptions::<T>::new().dtype(npyz::DType::Plain(descr.parse().unwrap()));
    let order = if fortran { npyz::Order::Fortran } else { npyz::Order::C };
    let mut writer = options.shape(shape).order(order).writer(&mut bytes).begin_nd().unwrap();
    values.iter().for_each(|value| writer.push(value).unwrap());
    writer.finish().unwrap();
    bytes
}

fn words(values: &[u32], big: bool) -> Vec<u8> {
    values
        .iter()
        .flat_map(|word| if big { word.to_be_bytes() } else { word.to_le_bytes() })
        .collect()
}

fn mat_element(kind: u32, data: &[u8], big: bool) -> Vec<u8> {
    let len = data.len() as u32;
    let tag = if (1..=4).contains(&len) { vec![len << 16 | kind] } else { vec![kind, len] };
    let mut bytes = [&words(&tag, big), data].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

/// A matrix of class double. As in MATLAB, small whole numbers are stored in a byte each.
pub fn mat_variable(name: &str, shape: &[u32], values: &[f64], big: bool) -> Vec<u8> {
    let data = if values.iter().all(|&value| f64::from(value as i8) == value) {
        mat_element(1, &Vec::from_iter(values.iter().map(|&value| value as i8 as u8)), big)
    } else {
        let bytes = |value: &f64| if big { value.to_be_bytes() } else { value.to_le_bytes() };
        mat_element(9, &Vec::from_iter(values.iter().flat_map(bytes)), big)
    };
    let (flags, shape) = (words(&[6, 0], big), words(shape, big));
    let parts = [(6, &flags[..]), (5, &shape), (1, name.as_bytes())];
    let description = parts.map(|(kind, bytes)| mat_element(kind, bytes, big)).concat();
    mat_element(14, &[description, data].concat(), big)
}

pub fn mat_file(variables: &[Vec<u8>], big: bool, compress: bool) -> Vec<u8> {
    let mut bytes = format!("{:124}", "MATLAB 5.0 MAT-file, made by a test").into_bytes();
    bytes.extend(if big { b"\x01\0MI" } else { b"\0\x01IM" });
    for variable in variables {
        if compress {
            let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
            encoder.write_all(variable).unwrap();
            let deflated = encoder.finish().unwrap();
            bytes.extend([words(&[15, deflated.len() as u32], big), deflated].concat());
        } else {
            bytes.extend(variable);
        }
    }
    bytes
}

/// Frames of whole numbers that every type holds, their length, and their number.
fn matrix(random: &mut Random) -> (Vec<f64>, usize, usize) {
    let (len, frames) = (random.random_range(2..40), random.random_range(0..40));
    ((0..len * frames).map(|_| random.random_range(0..100).into()).collect(), len, frames)
}

fn transpose(values: &[f64], len: usize) -> Vec<f64> {
    (0..len).flat_map(|position| values.iter().skip(position).step_by(len).copied()).collect()
}

#[test]
fn npy_of_every_type_order_and_layout_reads_back() {
    for_seeds(600, |random| {
        let (values, len, frames) = matrix(random);
        let (fortran, layout) = (random.random(), pick(random, &[Layout::Rows, Layout::Columns]));
        let columns = layout == Layout::Columns;
        let shape = if columns { [len, frames] } else { [frames, len] }.map(|len| len as u64);
        let stored = if fortran != columns { transpose(&values, len) } else { values.clone() };
        let (order, choice) = (pick(random, &['<', '>']), random.random_range(0..10));
        macro_rules! files {
            ($($name:literal $type:ty),*) => {[$(npy(
                &format!("{order}{}", $name), &shape, fortran,
                &Vec::from_iter(stored.iter().map(|&value| value as $type)),
            )),*]};
        }
        let files = files!("f8" f64, "f4" f32, "i8" i64, "i4" i32, "i2" i16, "i1" i8,
            "u8" u64, "u4" u32, "u2" u16, "u1" u8);
        let args = InputArgs { layout: Some(layout), ..InputArgs::default() };
        assert_eq!(read_llrs("npy", &files[choice], len, &args).unwrap(), values);
    });
}

#[test]
fn half_and_extended_floats_widen_exactly() {
    let mut values = [0.0f64; 6];
    let halves: [u16; 6] = [0x3c00, 0xc100, 0x7bff, 0x0001, 0xfc00, 0x7e00];
    Scalar::F16.convert(bytemuck::cast_slice(&halves), &mut values);
    assert_eq!(values[..5], [1.0, -2.5, 65504.0, 0.5f64.powi(24), f64::NEG_INFINITY]);
    assert!(values[5].is_nan());
    let extended = [0x3fff_8000, 0xc000_a000, 0, 0x7ffe_8000, 0xffff_8000, 0x7fff_c000u128];
    Scalar::F80.convert(bytemuck::cast_slice(&extended.map(|top| top << 48)), &mut values);
    assert_eq!(values[..5], [1.0, -2.5, 0.0, f64::INFINITY, f64::NEG_INFINITY]);
    assert!(values[5].is_nan());
}

#[test]
fn sixteen_byte_floats_of_other_cpus_are_refused() {
    for_seeds(300, |random| {
        let mut values = [0.0; 8].map(|_| random.random_range(-20.0..20.0f64));
        if random.random() {
            values = values.map(f64::round);
        }
        let read = |widen: &mut dyn FnMut(f64) -> u128| {
            let data = values.iter().flat_map(|&value| widen(value).to_le_bytes());
            let file: Vec<_> =
                npy::header_bytes(Scalar::F80, 1, 8).into_iter().chain(data).collect();
            read_llrs("npy", &file, 8, &InputArgs::default())
        };
        // The sign with an exponent of 15 bits, and the fraction.
        let parts = |value: f64| {
            let (bits, bias) =
                (u128::from(value.to_bits()), if value == 0.0 { 0 } else { 16383 - 1023 });
            (bits >> 63 << 15 | ((bits >> 52 & 0x7ff) + bias), bits & ((1 << 52) - 1))
        };
        let mut x86 = |value: f64| {
            let ((top, fraction), padding) = (parts(value), u128::from(random.random::<u32>()));
            padding << 80 | top << 64 | u128::from(value != 0.0) << 63 | fraction << 11
        };
        assert_eq!(read(&mut x86).unwrap(), values);
        assert_refused(read(&mut |value| parts(value).0 << 112 | parts(value).1 << 60), "float64");
        assert_refused(read(&mut |value| value.to_bits().into()), "float64");
    });
}

/// A sparse matrix of these `values`, by columns.
pub fn mat_sparse(shape: [u32; 2], values: &[f64], logical: bool, big: bool) -> Vec<u8> {
    let places = Vec::from_iter((0..values.len() as u32).filter(|&at| values[at as usize] != 0.0));
    let rows = Vec::from_iter(places.iter().map(|at| at % shape[0]));
    let starts = Vec::from_iter(
        (0..=shape[1]).map(|column| places.partition_point(|&at| at < column * shape[0]) as u32),
    );
    let bytes = |&at: &u32| {
        if big { values[at as usize].to_be_bytes() } else { values[at as usize].to_le_bytes() }
    };
    let data =
        if logical { vec![1; places.len()] } else { places.iter().flat_map(bytes).collect() };
    let flags = [5 | u32::from(logical) << 9, places.len() as u32];
    let parts = [
        (6, words(&flags, big)),
        (5, words(&shape, big)),
        (1, b"x".into()),
        (5, words(&rows, big)),
        (5, words(&starts, big)),
        (9, data),
    ];
    mat_element(14, &parts.map(|(kind, bytes)| mat_element(kind, &bytes, big)).concat(), big)
}

#[test]
fn sparse_matrices_read_back() {
    for_seeds(300, |random| {
        let (rows, columns) = (random.random_range(1..9), random.random_range(2..20));
        let bits =
            Vec::from_iter((0..rows * columns).map(|_| f64::from(random.random_ratio(1, 3))));
        let big = random.random();
        let variable = mat_sparse(
            [rows as u32, columns as u32],
            &transpose(&bits, columns),
            random.random(),
            big,
        );
        let file = mat_file(&[variable], big, random.random());
        let found =
            with_file("mat", &file, |path| CodeFileArgs::default().matrix(path, Role::ParityCheck))
                .unwrap();
        let ones = |row: &[f64]| Vec::from_iter((0..columns).filter(|&column| row[column] == 1.0));
        assert_eq!(found.rows, Vec::from_iter(bits.chunks(columns).map(ones)));
    });
}

#[test]
fn npy_headers_that_lie_or_mislead_are_refused() {
    let read = |bytes: &[u8]| read_llrs("npy", bytes, 4, &InputArgs::default());
    assert_refused(read(&npy::header_bytes(Scalar::F32, 1 << 40, 4)), "header claims");
    assert_refused(read(&npy::header_bytes(Scalar::F32, u64::MAX, 4)), "more than any file");
    assert_refused(read(b"\x93NUMPY\x02\0\xff\xff\xff\xff"), "header claims");
    let good = npy("<f4", &[1, 4], false, &[1f32; 4]);
    assert_refused(read(&good.repeat(2)), "follow the array");
    assert_refused(read(&npy("<f4", &[4, 2], false, &[1f32; 8])), "--layout columns");
    assert_refused(read(&npy("<f4", &[1, 8], false, &[1f32; 8])), "a frame has 4");
    assert_refused(read(&npy("<f4", &[6], false, &[1f32; 6])), "ends inside frame 1");
    assert_refused(read(&npy("<f4", &[2, 3, 4], true, &[1f32; 24])), "reshape");
    assert_eq!(read(&npy("<f4", &[2, 3, 4], false, &[1f32; 24])).unwrap(), [1.0; 24]);
    let mut complex = good.clone();
    let descr = good.windows(3).position(|bytes| bytes == b"<f4").unwrap();
    complex[descr..][..3].copy_from_slice(b"<c8");
    assert_refused(read(&complex), "complex");
}

#[test]
fn npy_headers_of_python_2_and_of_other_programs_are_read() {
    let read = |text: &str| {
        let len = (text.len() as u16).to_le_bytes();
        let file = [npy::MAGIC, &[1, 0], &len, text.as_bytes(), &[3, 0, 4, 0]].concat();
        read_llrs("npy", &file, 2, &InputArgs::default())
    };
    for descr in ["<i2", "=i2", "|i2", "i2"] {
        for (shape, padding) in [("(1L, 2L)", " \n"), ("(2,)", "\0\0"), ("(2 ,)", "")] {
            let text = format!(
                "{{'shape': {shape}, \"descr\" : '{descr}', 'fortran_order':False}}{padding}"
            );
            assert_eq!(read(&text).unwrap(), [3.0, 4.0], "{text}");
        }
    }
    assert_refused(read(&"[(".repeat(30_000)), "records");
    assert_refused(read(&format!("{{'shape': {}1}}", "-".repeat(60_000))), "header cannot be read");
}

#[test]
fn mat_files_read_back_with_frames_in_rows_or_columns() {
    for_seeds(400, |random| {
        let (mut values, len, frames) = matrix(random);
        let (big, offset) = (random.random(), pick(random, &[-50.0, 0.25]));
        values.iter_mut().for_each(|value| *value += offset);
        let name = pick(random, &["y", "received_llrs"]);
        let variable = match random.random_range(0..3) {
            0 => mat_variable(name, &[len as u32, frames as u32], &values, big),
            1 => mat_variable(name, &[frames as u32, len as u32], &transpose(&values, len), big),
            _ if frames > 0 => mat_variable(name, &[1, values.len() as u32], &values, big),
            _ => return,
        };
        let file =
            mat_file(&[mat_variable("snr", &[1, 1], &[2.5], big), variable], big, random.random());
        match read_llrs("mat", &file, len, &InputArgs::default()) {
            Err(error) if len == frames => assert!(format!("{error:#}").contains("--layout")),
            result => assert_eq!(result.unwrap(), values),
        }
    });
}

#[test]
fn mat_files_that_are_ambiguous_or_cut_short_are_refused() {
    let variable = |name, value| mat_variable(name, &[4, 2], &[value; 8], false);
    let read = |bytes: &[u8]| read_llrs("mat", bytes, 4, &InputArgs::default());
    for compress in [false, true] {
        let two = mat_file(&[variable("sent", 1.5), variable("received", 2.5)], false, compress);
        assert_refused(read(&two), "--variable");
        assert_refused(read(&two[..two.len() - 3]), "header claims");
        let args = InputArgs { variable: Some("received".into()), ..InputArgs::default() };
        assert_eq!(read_llrs("mat", &two, 4, &args).unwrap(), [2.5; 8]);
        let lying = mat_variable("x", &[4, 1 << 30], &[1.5; 8], false);
        assert_refused(read(&mat_file(&[lying], false, compress)), "header claims");
    }
    assert_refused(read(format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file,").as_bytes()), "-v7");
}

#[test]
fn whole_numbers_of_class_double_are_nats_not_steps() {
    let file = mat_file(&[mat_variable("x", &[1, 2], &[4.0, -4.0], false)], false, false);
    let open = |path: &Path| FrameReader::llrs(path, 2, &InputArgs::default());
    assert_eq!(with_file("mat", &file, open).unwrap().scalar(), Scalar::F64);
}
