// Builds the types of a producer's Protobuf schema. Confluent's registry returns a schema as text.
// Some other registries return it as it was registered, which may be a descriptor in base64.
import protobuf, { type NamespaceBase, type Root, type Type } from 'protobufjs';
import descriptor from 'protobufjs/ext/descriptor.js';

const { FileDescriptorProto } = descriptor;

/**
 * Types that a schema may import with no registry reference. protobufjs supplies the
 * `google.protobuf` ones.
 */
const BUILT_IN = {
  'confluent.type.Decimal': 'bytes value = 1; uint32 precision = 2; int32 scale = 3;',
  'google.type.Decimal': 'string value = 1;',
  'google.type.Money': 'string currency_code = 1; int64 units = 2; int32 nanos = 3;',
  'google.type.Date': 'int32 year = 1; int32 month = 2; int32 day = 3;',
};
const WELL_KNOWN = {
  timestamp: 'Timestamp',
  duration: 'Duration',
  wrappers: 'Int32Value',
  struct: 'Struct',
};

interface FileDescriptor {
  package: string;
  syntax: string;
  messageType: object[];
  enumType: object[];
}

export const messagesIn = ({ nestedArray }: NamespaceBase): Type[] =>
  nestedArray.filter((each) => each instanceof protobuf.Type);

/** Adds a schema to `root`, and returns its package name. */
function addFile(root: Root, schema: string): string {
  if (!/^[\w+/]+={0,2}$/.test(schema))
    return protobuf.parse(schema, root, { keepCase: true }).package ?? '';
  const file = FileDescriptorProto.decode(
    Buffer.from(schema, 'base64'),
  ) as unknown as FileDescriptor;
  const into = file.package ? root.define(file.package) : root;
  const edition = { editions: '2023', proto3: 'proto3' }[file.syntax] ?? 'proto2';
  for (const each of file.messageType)
    into.add(protobuf.Type.fromDescriptor(each, { edition, keepCase: true }));
  for (const each of file.enumType) into.add(protobuf.Enum.fromDescriptor(each, edition));
  return file.package;
}

function addBuiltIns(root: Root): void {
  for (const [file, name] of Object.entries(WELL_KNOWN)) {
    const known = protobuf.common.get(`google/protobuf/${file}.proto`)?.nested;
    if (known && !root.lookup(`.google.protobuf.${name}`)) root.addJSON(known);
  }
  for (const [name, fields] of Object.entries(BUILT_IN)) {
    const [, space, type] = /(.*)\.(.*)/.exec(name) as string[];
    if (!root.lookup(`.${name}`))
      addFile(root, `syntax = "proto3"; package ${space}; message ${type} { ${fields} }`);
  }
}

function allIn(space: NamespaceBase): Type[] {
  const inner = space.nestedArray.filter((each) => each instanceof protobuf.Namespace);
  return [...messagesIn(space), ...inner.flatMap(allIn)];
}

/** The top-level messages of the last schema, in order. It may use types that the others define. */
export function messagesOf(schemas: readonly string[]): Type[] {
  const root = new protobuf.Root();
  const all = [...new Set(schemas)];
  for (const schema of all.slice(0, -1)) addFile(root, schema);
  const referred = new Set(allIn(root));
  const name = addFile(root, all[all.length - 1]);
  const own = messagesIn(name ? root.define(name) : root).filter((type) => !referred.has(type));
  addBuiltIns(root);
  // Drop fields whose type is some other built-in, so that they are skipped like unknown fields.
  for (const type of allIn(root))
    for (const field of type.fieldsArray)
      if (
        !(field.type in protobuf.types.basic) &&
        !type.lookup(field.type, [protobuf.Type, protobuf.Enum])
      ) {
        field.partOf?.remove(field);
        type.remove(field);
      }
  return own;
}
