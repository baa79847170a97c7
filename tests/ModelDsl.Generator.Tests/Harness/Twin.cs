using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;

namespace ModelDsl.Generator.Tests.Harness;

/// <summary>Compiles a model's source again with <see cref="Hyper"/> for <c>double</c>, so that running it gives derivatives.</summary>
internal sealed class Twin(SemanticModel semantics) : CSharpSyntaxRewriter
{
    private static readonly MetadataReference Tests = MetadataReference.CreateFromFile(typeof(Hyper).Assembly.Location);

    public static Assembly Of(Compilation user)
    {
        var trees = user.SyntaxTrees.Select(tree =>
            Compiler.Parse(new Twin(user.GetSemanticModel(tree)).Visit(tree.GetRoot())!.ToFullString())
        );
        return Compiler.Load(
            user.RemoveAllSyntaxTrees()
                .AddSyntaxTrees([.. trees, Compiler.Parse($"global using {typeof(Hyper).Namespace};")])
                .AddReferences(Tests)
        );
    }

    public override SyntaxNode? Visit(SyntaxNode? node) =>
        node switch
        {
            FieldDeclarationSyntax field when field.Modifiers.Any(SyntaxKind.ConstKeyword) => node,
            LocalDeclarationStatementSyntax { IsConst: true } or AttributeSyntax or UsingDirectiveSyntax => node,
            BaseObjectCreationExpressionSyntax creation when semantics.GetTypeInfo(creation).Type?.ContainingNamespace.Name == "ModelDsl" =>
                node,
            MemberAccessExpressionSyntax access when semantics.GetConstantValue(access).HasValue => node,
            MemberAccessExpressionSyntax access when Replacement(access) is { } type => access.WithExpression(
                Named(type, access.Expression)
            ),
            PredefinedTypeSyntax { Keyword.ValueText: "double" } => Named(nameof(Hyper), node),
            IdentifierNameSyntax { IsVar: true, Parent: VariableDeclarationSyntax } name when IsDouble(name) => Named(nameof(Hyper), node),
            ExpressionSyntax subject when IsSubject(subject) && IsDouble(subject) => ParseExpression($"((Hyper)({base.Visit(node)})).Value")
                .WithTriviaFrom(node),
            _ => base.Visit(node),
        };

    private static IdentifierNameSyntax Named(string name, SyntaxNode replaced) => IdentifierName(name).WithTriviaFrom(replaced);

    private static bool IsSubject(ExpressionSyntax expression) =>
        expression
        == expression.Parent switch
        {
            SwitchExpressionSyntax choice => choice.GoverningExpression,
            SwitchStatementSyntax choice => choice.Expression,
            IsPatternExpressionSyntax test => test.Expression,
            _ => null,
        };

    private bool IsDouble(ExpressionSyntax expression) => semantics.GetTypeInfo(expression).Type?.SpecialType == SpecialType.System_Double;

    private string? Replacement(MemberAccessExpressionSyntax access) =>
        access.Expression.ToString() switch
        {
            "Smooth" => nameof(HyperFunctions),
            "Math"
                when semantics.GetSymbolInfo(access).Symbol
                    is IMethodSymbol { Parameters: [{ Type.SpecialType: SpecialType.System_Double }, ..] } => nameof(Hyper),
            _ => null,
        };
}
