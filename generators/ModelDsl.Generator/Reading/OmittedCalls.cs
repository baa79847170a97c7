using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ModelDsl.Generator.Reading;

/// <summary>Calls that stand in the source, but that the compiler leaves out with their arguments.</summary>
internal static class OmittedCalls
{
    public static bool IsOmittedIn(this IMethodSymbol method, SyntaxTree caller) =>
        method.IsConditional ? !ConditionsOf(method).Any(symbol => IsDefined(symbol, caller)) : IsEmptyPartial(method);

    /// <summary>Another generator may yet give it a body, so it must not be able to change its arguments.</summary>
    private static bool IsEmptyPartial(IMethodSymbol method) =>
        method is { IsPartialDefinition: true, PartialImplementationPart: null }
        && method.Parameters.All(parameter => parameter.RefKind == RefKind.None && parameter.Type.IsNumber());

    private static IEnumerable<string> ConditionsOf(IMethodSymbol method) =>
        method
            .Root()
            .GetAttributes()
            .Where(attribute => attribute.AttributeClass.IsNamed("System.Diagnostics", "ConditionalAttribute"))
            .Select(attribute => attribute.ConstructorArguments.FirstOrDefault().Value)
            .OfType<string>();

    private static bool IsDefined(string symbol, SyntaxTree tree)
    {
        bool isDefined = tree.Options.PreprocessorSymbolNames.Contains(symbol);
        for (
            var directive = tree.GetCompilationUnitRoot().GetFirstDirective();
            directive is not null;
            directive = directive.GetNextDirective()
        )
        {
            if (directive is DefineDirectiveTriviaSyntax { IsActive: true } define && define.Name.ValueText == symbol)
                isDefined = true;
            if (directive is UndefDirectiveTriviaSyntax { IsActive: true } undefine && undefine.Name.ValueText == symbol)
                isDefined = false;
        }

        return isDefined;
    }
}
