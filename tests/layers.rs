//! Imports run one way: down the layers of each crate, and never in a circle among its files.

use std::collections::BTreeMap;
use std::path::Path;

use syn::{Item, UseTree};

/// The path of a module within its crate.
type Module = Vec<String>;
type Imports = BTreeMap<Module, Vec<Module>>;

/// The paths that a `use` names, each after `prefix`.
fn paths(tree: &UseTree, mut prefix: Module) -> Vec<Module> {
    let name = match tree {
        UseTree::Group(group) => {
            return group.items.iter().flat_map(|item| paths(item, prefix.clone())).collect();
        }
        UseTree::Glob(_) => return vec![prefix],
        UseTree::Path(path) => &path.ident,
        UseTree::Name(name) => &name.ident,
        UseTree::Rename(rename) => &rename.ident,
    };
    match name.to_string().as_str() {
        "crate" => prefix.clear(),
        "super" => drop(prefix.pop()),
        "self" => {}
        name => prefix.push(name.into()),
    }
    if let UseTree::Path(path) = tree { paths(&path.tree, prefix) } else { vec![prefix] }
}

/// Adds the modules in `folder`, with the paths that they import. Tests, and the command in `bin`, are apart.
fn read(folder: &Path, parent: &Module, imports: &mut Imports) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let (name, mut module) = (path.file_stem().unwrap().to_str().unwrap(), parent.clone());
        module.extend((!["mod", "lib", "main"].contains(&name)).then(|| name.into()));
        if path.is_file() {
            let file = syn::parse_file(&std::fs::read_to_string(&path).unwrap()).unwrap();
            let used = file.items.iter().flat_map(|item| match item {
                Item::Use(item) => paths(&item.tree, module.clone()),
                _ => Vec::new(),
            });
            imports.insert(module.clone(), used.collect());
        } else if name != "bin" && name != "tests" {
            read(&path, &module, imports);
        }
    }
}

/// For each module, the others that it imports.
fn imports(folder: &str) -> Imports {
    let mut paths = Imports::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &Vec::new(), &mut paths);
    let owner = |path: &Module| {
        let prefixes = (0..=path.len()).rev().map(|len| path[..len].to_vec());
        prefixes.into_iter().find(|module| paths.contains_key(module)).unwrap()
    };
    let others =
        |module: &Module| paths[module].iter().map(owner).filter(|other| other != module).collect();
    paths.keys().map(|module| (module.clone(), others(module))).collect()
}

/// What breaks the order of `layers`, lowest first, or lies on the way into a circle.
fn faults(mut imports: Imports, layers: &[&str]) -> Vec<String> {
    let height = |module: &Module| {
        let layer = |name| layers.iter().position(|layer| layer == name).expect("a listed layer");
        module.first().map_or(layers.len(), layer)
    };
    let mut faults = Vec::new();
    for (module, others) in &imports {
        let above = others.iter().filter(|other| height(other) > height(module));
        faults.extend(above.map(|other| format!("{module:?} imports {other:?} above it")));
    }
    while let Some((free, _)) =
        imports.iter().find(|(_, others)| others.iter().all(|other| !imports.contains_key(other)))
    {
        imports.remove(&free.clone());
    }
    faults.extend(imports.keys().map(|module| format!("{module:?} leads into a circle")));
    faults
}

const KERNELS: [&str; 7] = ["seat", "tuning", "isa", "lane", "list", "graph", "compiled"];

#[test]
fn the_kernels_import_one_way() {
    assert_eq!(faults(imports("kernels/src"), &KERNELS), [""; 0]);
}

#[test]
fn the_library_imports_one_way() {
    let layers = [
        "named", "choices", "error", "memory", "code", "call", "engine", "decoder", "iterated",
        "nr", "scheme", "by_name", "phrases", "probe", "sim",
    ];
    assert_eq!(faults(imports("src"), &layers), [""; 0]);
}

#[test]
fn the_command_imports_one_way() {
    let layers = [
        "console", "progress", "signals", "io", "args", "noisy", "encode", "decode", "inspect",
        "profile", "sim", "bench",
    ];
    assert_eq!(faults(imports("src/bin/softpolar"), &layers), [""; 0]);
}

#[test]
fn an_import_from_above_and_its_circle_are_found() {
    let mut imports = imports("kernels/src");
    let [low, high] =
        [["lane", "element"], ["list", "walker"]].map(|path| path.map(String::from).to_vec());
    imports.get_mut(&low).unwrap().push(high);
    let faults = faults(imports, &KERNELS).concat();
    assert!(faults.contains("above it") && faults.contains("circle"), "{faults}");
}
