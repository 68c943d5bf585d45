import { join } from 'node:path';
import { CHECKOUT } from '@rowhouse/test-support';
import ts from 'typescript';
import { type Contract, ContractBuilder } from './contract.ts';

/** The engine, its values and its servers. The storage libraries beneath them are ours to change. */
const EMBEDDABLE = ['values', 'sql', 'procedural', 'versioned-sql', 'mysql-wire', 'postgres-wire'];
const DEEPEST = 4;

export function embeddableContract(): Contract {
  return exportsContract(
    Object.fromEntries(EMBEDDABLE.map((name) => [name, join(CHECKOUT, 'libs', name, 'dist/index.d.ts')])),
  );
}

/**
 * Each export, with its members, parameters and results. A named type within those counts by its name, and is followed
 * only if it is exported too.
 */
export function exportsContract(entries: Readonly<Record<string, string>>): Contract {
  const options = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ESNext,
    lib: ['lib.esnext.d.ts'],
    types: [],
  };
  const program = ts.createProgram(Object.values(entries), options);
  const checker = program.getTypeChecker();
  const contract = new ContractBuilder();
  /** Types that users make: a new member that must be there breaks them, as it does not break those who only read. */
  const inputs = new Set<ts.Symbol>();

  const textOf = (type: ts.Type): string =>
    checker.typeToString(
      type,
      undefined,
      ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope,
    );
  const isAnonymous = (type: ts.Type): boolean =>
    !type.aliasSymbol &&
    (type.isIntersection() ||
      Boolean((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Anonymous && type.flags & ts.TypeFlags.Object));

  function noteInput(type: ts.Type): void {
    for (const symbol of [type.aliasSymbol, type.getSymbol()]) if (symbol) inputs.add(symbol);
    if (checker.isArrayType(type)) noteInput(checker.getTypeArguments(type as ts.TypeReference)[0]);
  }

  function describe(path: string, type: ts.Type, isInput: boolean, depth: number): void {
    contract.offer(path);
    if (isInput) noteInput(type);
    const isOpen = depth === 0 || (depth < DEEPEST && !type.aliasSymbol);
    if (type.isUnion() && isOpen) describeUnion(path, type, isInput, depth);
    else if (
      type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) &&
      isOpen &&
      (depth === 0 ? !checker.isArrayLikeType(type) : isAnonymous(type))
    ) {
      describeObject(path, type, isInput, depth);
    } else contract.offer(`${path}: ${textOf(type)}`);
  }

  function describeUnion(path: string, type: ts.UnionType, isInput: boolean, depth: number): void {
    const choose = (text: string): void =>
      !isInput && /^(undefined|null)$/.test(text)
        ? contract.demand(path, `may be ${text}`)
        : contract.offer(`${path}: ${text}`);
    // The checker has dissolved `Expression | undefined` into every kind of expression, but still prints the name.
    if (depth > 0 && !/[{(]/.test(textOf(type))) {
      if (isInput) type.types.forEach(noteInput);
      for (const text of textOf(type).replace('boolean', 'false | true').split(' | ')) choose(text);
      return;
    }
    for (const member of type.types) {
      const kind = isAnonymous(member) && member.getProperty('kind');
      if (member.flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Null)) choose(textOf(member));
      else describe(kind ? `${path}<${textOf(checker.getTypeOfSymbol(kind))}>` : path, member, isInput, depth + 1);
    }
  }

  function describeObject(path: string, type: ts.Type, isInput: boolean, depth: number): void {
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      for (const [at, parameter] of signature.parameters.entries()) {
        const declaration = parameter.valueDeclaration as ts.ParameterDeclaration;
        if (!isInput && !declaration.questionToken && !declaration.dotDotDotToken)
          contract.demand(path, `needs argument ${at + 1}`);
        describe(`${path}(${at + 1})`, checker.getTypeOfSymbol(parameter), !isInput, depth + 1);
      }
      describe(`${path}()`, signature.getReturnType(), isInput, depth + 1);
    }
    for (const member of type.getProperties()) {
      const [declaration] = member.declarations ?? [];
      if (
        !declaration ||
        program.isSourceFileDefaultLibrary(declaration.getSourceFile()) ||
        /^(#|__)/.test(member.name)
      )
        continue;
      if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier) continue;
      if (isInput && !(member.flags & ts.SymbolFlags.Optional)) contract.demand(path, `needs ${member.name}`);
      describe(`${path}.${member.name}`, checker.getTypeOfSymbol(member), isInput, depth + 1);
    }
  }

  const exported = Object.entries(entries).flatMap(([library, file]) => {
    const source = program.getSourceFile(file);
    if (!source) throw new Error(`${file} is missing. Run npm run build.`);
    return checker.getExportsOfModule(checker.getSymbolAtLocation(source) as ts.Symbol).map((symbol) => ({
      path: `${library} ${symbol.name}`,
      symbol: symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    }));
  });
  for (let known = -1; known < inputs.size; ) {
    known = inputs.size;
    for (const { path, symbol } of exported) {
      if (symbol.flags & ts.SymbolFlags.Value)
        describe(path, checker.getTypeOfSymbol(symbol), false, symbol.flags & ts.SymbolFlags.Variable ? 1 : 0);
      if (!(symbol.flags & ts.SymbolFlags.Type)) continue;
      const [type, isClass] = [checker.getDeclaredTypeOfSymbol(symbol), Boolean(symbol.flags & ts.SymbolFlags.Class)];
      describe(`type ${path}`, type, false, 0);
      if (inputs.has(symbol) && !isClass) describe(`type ${path}`, type, true, 0);
    }
  }
  return contract.build();
}
