//! `wit-bindgen c` and `wit-bindgen rust`, from the generators' own crates. The official command also holds its
//! project's test runner, which takes several times as long to compile as they do.
use clap::{Args, Parser};
use std::{fs, path::PathBuf};
use wit_bindgen_core::{wit_parser::Resolve, Files, WorldGenerator};

#[derive(Parser)]
#[command(name = "wit-bindgen", version)]
enum Language {
    C {
        #[command(flatten)]
        options: wit_bindgen_c::Opts,
        #[command(flatten)]
        job: Job,
    },
    Rust {
        #[command(flatten)]
        options: wit_bindgen_rust::Opts,
        #[command(flatten)]
        job: Job,
    },
}

#[derive(Args)]
struct Job {
    wit: PathBuf,
    #[arg(short, long)]
    world: Option<String>,
    #[arg(long, default_value = ".")]
    out_dir: PathBuf,
}

fn main() -> anyhow::Result<()> {
    let (mut generator, job): (Box<dyn WorldGenerator>, Job) = match Language::parse() {
        Language::C { options, job } => (options.build(), job),
        Language::Rust { options, job } => (Box::new(options.build()), job),
    };
    let mut resolve = Resolve::default();
    let (package, _) = resolve.push_path(&job.wit)?;
    let world = resolve.select_world(&[package], job.world.as_deref())?;
    let mut files = Files::default();
    generator.generate(&mut resolve, world, &mut files)?;
    fs::create_dir_all(&job.out_dir)?;
    for (name, contents) in files.iter() {
        fs::write(job.out_dir.join(name), contents)?;
    }
    Ok(())
}
