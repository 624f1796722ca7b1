/** An ESLint rule about imports and re-exports. `objection(file, specifier)` returns a message, or nothing. */
export function importRule(objection) {
  return {
    meta: { type: 'problem', schema: [] },
    create(context) {
      const check = ({ source }) => {
        const message = typeof source?.value === 'string' && objection(context.filename, source.value);
        if (message) context.report({ node: source, message });
      };
      return {
        ImportDeclaration: check,
        ImportExpression: check,
        ExportAllDeclaration: check,
        ExportNamedDeclaration: check,
        TSImportType: check,
      };
    },
  };
}
