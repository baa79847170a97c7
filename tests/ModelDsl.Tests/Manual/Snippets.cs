using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ModelDsl.Tests.Manual;

/// <summary>Puts pieces of C# together.</summary>
internal static class Snippets
{
    /// <summary>One file, in the order that C# demands: all the usings, the attributes, all the statements, all the types.</summary>
    public static string Join(IEnumerable<string> pieces)
    {
        var units = pieces.Select(piece => SyntaxFactory.ParseCompilationUnit(piece)).ToList();
        Assert.All(units, unit => Assert.False(unit.ContainsDiagnostics, $"{unit.GetDiagnostics().FirstOrDefault()}\n{unit}"));
        return string.Join(
            '\n',
            [
                .. units.SelectMany(unit => unit.Usings).Select(directive => directive.ToString()).Distinct(),
                .. units.SelectMany(unit => unit.AttributeLists).Select(attributes => attributes.ToString()),
                .. units
                    .SelectMany(unit => unit.Members)
                    .OrderBy(member => member is not GlobalStatementSyntax)
                    .Select(member => member.ToFullString()),
            ]
        );
    }

    public static string Types(string program) =>
        string.Concat(
            SyntaxFactory.ParseCompilationUnit(program).Members.OfType<TypeDeclarationSyntax>().Select(type => type.ToFullString())
        );
}
