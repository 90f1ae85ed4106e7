//! Machine code in an object file.

use cranelift::prelude::{AbiParam, InstBuilder, types};
use cranelift_module::{DataDescription, Linkage, Module as _, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use strc_host::Signature;
use strc_optimiser::Module;

use crate::Error;
use crate::generate::{Generator, WORD};
use crate::target::{Purpose, target};

fn output(purpose: Purpose) -> Result<ObjectModule, Error> {
    Ok(ObjectModule::new(ObjectBuilder::new(target(purpose)?, "program", default_libcall_names())?))
}

/// The functions as they are handed to Cranelift.
pub fn clif(module: &Module) -> Result<String, Error> {
    let mut text = String::new();
    Generator::new(&mut output(Purpose::Executable)?, module, Some(&mut text))?.program()?;
    Ok(text)
}

/// An object file that defines `main`, and needs only the runtime's archive.
pub fn object(module: &Module, signature: &Signature) -> Result<Vec<u8>, Error> {
    write(output(Purpose::Executable)?, module, signature)
}

/// The same for another processor, so that a test on any machine sees what Cranelift refuses there.
#[cfg(feature = "aarch64")]
pub fn foreign_object(triple: &'static str, module: &Module, signature: &Signature) -> Result<Vec<u8>, Error> {
    write(output(Purpose::Foreign(triple))?, module, signature)
}

fn write(mut output: ObjectModule, module: &Module, signature: &Signature) -> Result<Vec<u8>, Error> {
    let image = output.declare_anonymous_data(false, false)?;
    output.define_data(image, &describe(module, signature))?;

    let mut main_type = output.make_signature();
    main_type.params.extend([types::I32, WORD].map(AbiParam::new));
    main_type.returns.push(AbiParam::new(types::I32));
    let mut runtime_type = main_type.clone();
    runtime_type.params.extend([WORD, WORD].map(AbiParam::new));
    let main = output.declare_function("main", Linkage::Export, &main_type)?;
    let runtime = output.declare_function("strc_main", Linkage::Import, &runtime_type)?;

    let mut generator = Generator::new(&mut output, module, None)?;
    let entry = generator.program()?;
    generator.define(main, |writer, mut arguments| {
        let image = writer.output.declare_data_in_func(image, writer.builder.func);
        arguments.extend([writer.address(entry), writer.builder.ins().symbol_value(WORD, image)]);
        let status = writer.call(runtime, &arguments);
        writer.builder.ins().return_(&status);
    })?;
    output.finish().emit().map_err(Error::cranelift)
}

fn describe(module: &Module, signature: &Signature) -> DataDescription {
    let mut description = DataDescription::new();
    description.define(strc_runtime::executable::image(&module.tables, signature).into());
    description
}
