// Turns declarations into lines of the form `place: one thing that it may be`. A union gives a line for each member, so
// that a wider type keeps every line of a narrower one. Types that are not exported are spelled out where they are
// used: neither their names nor their files are public.
//
// TypeScript 7 has no stable API, so the declarations that it emits are read by the compiler inside ts-morph.
import { Project, ts } from 'ts-morph';

const { ModifierFlags, SignatureKind, SymbolFlags, TypeFlags } = ts;

/**
 * The sorted lines for `entries`, which maps each import specifier to its declaration file.
 * `recorded` holds the lines of earlier releases, and only decides between two ways to say the same thing.
 */
export function describeApi(entries, recorded, tsConfigFilePath) {
  const project = new Project({ tsConfigFilePath, skipAddingFilesFromTsConfig: true });
  const files = Object.entries(entries).map(([entry, path]) => [entry, project.addSourceFileAtPath(path)]);
  const checker = project.getTypeChecker().compilerObject;
  const exported = files.flatMap(([entry, file]) => exportsOf(checker, entry, file.compilerNode));
  const description = new Description(checker, exported, recorded);
  for (const { place, type } of exported) description.define(place, type);
  return [...description.lines].sort();
}

/** A class is two exports: the type of its instances, and a value that has its static members. */
function exportsOf(checker, entry, file) {
  return checker.getExportsOfModule(checker.getSymbolAtLocation(file)).flatMap((alias) => {
    const { name } = alias;
    const symbol = alias.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
    const found = [];
    if (symbol.flags & SymbolFlags.Type)
      found.push({ place: `${entry} ${name}`, name, type: checker.getDeclaredTypeOfSymbol(symbol) });
    if (symbol.flags & SymbolFlags.Value && !isTypeOnly(checker, alias))
      found.push({ place: `${entry} typeof ${name}`, type: checker.getTypeOfSymbol(symbol) });
    return found;
  });
}

function isTypeOnly(checker, symbol) {
  if (!(symbol.flags & SymbolFlags.Alias)) return false;
  return (
    symbol.declarations.some(ts.isTypeOnlyImportOrExportDeclaration) ||
    isTypeOnly(checker, checker.getImmediateAliasedSymbol(symbol))
  );
}

const membersOf = (type) => (type.isUnion() ? type.types : [type]);
const isObject = (type) => Boolean(type.flags & (TypeFlags.Object | TypeFlags.Intersection));
const isForeign = (node) => node.getSourceFile().fileName.includes('/node_modules/');
const isHidden = (node) =>
  Boolean(ts.getCombinedModifierFlags(node) & ModifierFlags.NonPublicAccessibilityModifier) ||
  Boolean(node.name && ts.isPrivateIdentifier(node.name));

/** An interface or a class of the platform, such as Promise or GPUDevice. */
const isBuiltIn = ({ symbol }) =>
  Boolean(symbol?.flags & (SymbolFlags.Interface | SymbolFlags.Class)) && symbol.declarations.some(isForeign);

const isAnyMemory = (type) => type?.aliasSymbol?.name === 'ArrayBufferLike';

function isReadonly({ flags, declarations = [] }) {
  if (flags & SymbolFlags.GetAccessor) return !(flags & SymbolFlags.SetAccessor);
  return declarations.some((node) => ts.getCombinedModifierFlags(node) & ModifierFlags.Readonly);
}

/** Every way to take one item from each list. */
const combinations = (lists) =>
  lists.reduce((heads, list) => heads.flatMap((head) => list.map((item) => [...head, item])), [[]]);

class Description {
  lines = new Set();
  /** The objects that are being spelled out, each with its place, so that a recursive type comes to an end. */
  #open = new Map();
  #wordsRecordedAt = new Map();
  #checker;
  #named;

  constructor(checker, exported, recorded) {
    this.#checker = checker;
    this.#named = exported
      .filter(({ name, type }) => name && (type.isUnion() || isObject(type)))
      .sort((a, b) => membersOf(b.type).length - membersOf(a.type).length || a.name.localeCompare(b.name));
    for (const line of recorded) {
      const [place, what] = line.split(/: (.*)/);
      this.#wordsRecordedAt.set(place, [...(this.#wordsRecordedAt.get(place) ?? []), ...what.split(/\W+/)]);
    }
  }

  define(place, type) {
    const others = this.#named.filter((named) => named.type !== type);
    this.#add(place, this.#alternatives(place, membersOf(type), others));
  }

  #add(place, alternatives) {
    for (const alternative of alternatives) this.lines.add(`${place}: ${alternative}`);
  }

  #use(place, type, optional = false) {
    const members = membersOf(type).filter(({ flags }) => !(optional && flags & TypeFlags.Undefined));
    this.#add(place, this.#alternatives(place, members));
  }

  /** What a place may be: exported types by their names, and the other members of its type one by one. */
  #alternatives(place, members, named = this.#named) {
    const words = this.#wordsRecordedAt.get(place);
    const rest = new Set(members);
    const names = [];
    for (const { name, type } of named) {
      // What the record spells out stays spelled out, or to export a type would change the lines of all its uses.
      if (words && !words.includes(name) && !type.isClass()) continue;
      const parts = membersOf(type);
      if (!parts.every((part) => members.includes(part)) || !parts.some((part) => rest.has(part))) continue;
      names.push(name);
      for (const part of parts) rest.delete(part);
    }
    return [...names, ...[...rest].flatMap((member) => this.#spell(place, member))];
  }

  #spell(place, type) {
    if (!isObject(type)) return [this.#checker.typeToString(type)];
    if (this.#open.has(type)) return [`as ${this.#open.get(type)}`];
    if (this.#checker.isTupleType(type)) return this.#typeArguments(place, type).map((list) => `[${list}]`);
    if (isBuiltIn(type) || this.#named.some((named) => named.type !== type && named.type === type.target))
      return this.#typeArguments(place, type).map((list) => type.symbol.name + (list && `<${list}>`));

    // The options of preconditioners are told apart by their `type`.
    const tag = type.getProperty('type');
    const tags = tag ? membersOf(this.#checker.getTypeOfSymbol(tag)).filter((each) => each.isStringLiteral()) : [];
    const variants = tags.length > 0 ? tags.map(({ value }) => `{${value}}`) : [''];
    this.#open.set(type, place);
    for (const variant of variants) this.#spellMembers(place + variant, type);
    this.#open.delete(type);
    return variants.map((variant) => (type.getCallSignatures().length > 0 ? 'function' : 'object') + variant);
  }

  /** Each list of arguments that a generic type may have, without those at its end that are the defaults. */
  #typeArguments(place, type) {
    const parameters = type.target?.typeParameters ?? [];
    const given = parameters.length > 0 ? this.#checker.getTypeArguments(type).slice(0, parameters.length) : [];
    if (given.length === 1 && isAnyMemory(parameters[0].getDefault())) {
      // An array on a plain ArrayBuffer is still an array, and one on a type parameter's memory may be on any.
      if (given[0].isTypeParameter()) return [''];
      if (given[0].symbol?.name === 'ArrayBuffer') return ['', 'ArrayBuffer'];
    }
    while (given.length > 0 && given.at(-1) === parameters[given.length - 1].getDefault()) given.pop();
    return combinations(given.map((each) => this.#alternatives(place, membersOf(each)))).map((list) => list.join(', '));
  }

  #spellMembers(place, type) {
    const checker = this.#checker;
    const builtInBases = (type.getBaseTypes() ?? []).filter(isBuiltIn);
    for (const { symbol } of builtInBases) this.#add(place, [`extends ${symbol.name}`]);
    for (const property of type.getProperties()) {
      const { flags, declarations = [] } = property;
      if (flags & SymbolFlags.Prototype || declarations.some(isHidden) || declarations.some(isForeign)) continue;
      const optional = Boolean(flags & SymbolFlags.Optional);
      const name = checker.symbolToString(property) + (optional ? '?' : '');
      const member = isReadonly(property) ? `(readonly ${name})` : name;
      this.#use(`${place}.${member}`, checker.getTypeOfSymbol(property), optional);
    }
    for (const { keyType, type: value } of checker.getIndexInfosOfType(type))
      this.#use(`${place}[${checker.typeToString(keyType)}]`, value);
    for (const signature of type.getCallSignatures()) this.#spellSignature(place, signature);
    for (const signature of checker.getSignaturesOfType(type, SignatureKind.Construct)) {
      // A constructor that is marked as internal leaves an implicit one behind, which has no declaration.
      if (signature.declaration && !isHidden(signature.declaration)) this.#spellSignature(`${place}.new`, signature);
    }
  }

  /** `f(1)` is the first parameter and `f()` the result. A new parameter that is required takes an arity away. */
  #spellSignature(place, signature) {
    const parameters = signature.getParameters();
    for (const [index, parameter] of parameters.entries()) {
      const declaration = parameter.valueDeclaration;
      const optional = this.#checker.isOptionalParameter(declaration);
      const dots = declaration.dotDotDotToken ? '...' : '';
      if (optional || dots) this.#add(place, [`arity ${index}`]);
      this.#use(`${place}(${dots}${index + 1})`, this.#checker.getTypeOfSymbol(parameter), optional);
    }
    this.#add(place, [`arity ${parameters.length}`]);
    this.#use(`${place}()`, signature.getReturnType());
  }
}
