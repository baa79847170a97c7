using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using ModelDsl.Generator.Diagnostics;
using ModelDsl.Generator.Libraries;
using ModelDsl.Generator.Reading.Checks;

namespace ModelDsl.Generator.Reading;

/// <summary>Finds the code of symbols that are declared in the project or in its model libraries.</summary>
internal sealed class Sources(LinkedProject project, INamedTypeSymbol model, Reporter reporter, CancellationToken cancellation)
{
    private readonly Dictionary<SyntaxTree, SemanticModel> semantics = [];
    private readonly Dictionary<ISymbol, IOperation?> bodies = new(Symbols.Comparer);
    private readonly HashSet<IOperation> inspected = [];

    /// <summary>The files from which anything has been read.</summary>
    public HashSet<SyntaxTree> UsedTrees { get; } = [];

    public IEnumerable<Library> UsedLibraries => project.Libraries.Where(library => UsedTrees.Any(library.Compilation.ContainsSyntaxTree));

    public bool IsReadable(SyntaxTree tree) => CompilationOf(tree) is not null;

    public bool HasSource(ISymbol symbol) => Declarations(symbol).Length > 0;

    /// <summary>Where to report a fault of a symbol: at its name, or at the model's if it is not in the project.</summary>
    public Location LocationOf(ISymbol symbol) =>
        symbol.Locations.FirstOrDefault(location => location.SourceTree is { } tree && IsReadable(tree)) ?? model.Locations[0];

    /// <summary>
    /// The body of a method, or the initializer of a field or property. It is checked for integer division when it is first asked for.
    /// </summary>
    public IOperation? Code(ISymbol symbol)
    {
        if (!bodies.TryGetValue(symbol, out var code))
            bodies[symbol] = code = Declarations(symbol).Select(Bind).FirstOrDefault(operation => operation is not null);
        if (code is not null && !reporter.IsMuted && inspected.Add(code))
            IntegerDivisionCheck.Run(code, reporter, constant => Code(constant));
        return code;
    }

    /// <summary>Whether a member's initializer names a member of the instance, which C# refuses.</summary>
    public bool InitializerNamesMembers(ISymbol member) =>
        Declarations(member)
            .SelectMany(declaration => declaration.ChildNodes().OfType<EqualsValueClauseSyntax>())
            .Any(initializer => Semantics(initializer).GetDiagnostics(initializer.Span, cancellation).Any(error => error.Id == "CS0236"));

    /// <summary>An error of the compiler's own in a file that has been read.</summary>
    public Diagnostic? CompilerError() =>
        semantics
            .Values.SelectMany(file => file.GetDiagnostics(cancellationToken: cancellation))
            .FirstOrDefault(diagnostic =>
                diagnostic.Severity == DiagnosticSeverity.Error
                && bodies.Values.Any(body =>
                    body?.Syntax is { } syntax
                    && syntax.SyntaxTree == diagnostic.Location.SourceTree
                    && syntax.FullSpan.IntersectsWith(diagnostic.Location.SourceSpan)
                )
            );

    /// <summary>What the constructors assign to a member.</summary>
    public IEnumerable<IOperation> Assignments(ISymbol member) =>
        Mentions(member, everywhere: false)
            .Select(mention =>
                mention.Parent is AssignmentExpressionSyntax assignment && assignment.Left == mention ? Operation(assignment.Right) : null
            )
            .OfType<IOperation>();

    /// <summary>
    /// Whether anything but its initializer may set a readonly member, an element of it, or a parameter of a primary constructor.
    /// </summary>
    public bool MayBeReassigned(ISymbol member) =>
        Mentions(member, everywhere: member is IParameterSymbol)
            .Any(mention => IsWritten(mention) || (member is not IParameterSymbol && member.ValueType().ElementType() is not null));

    private static bool IsWritten(ExpressionSyntax expression) =>
        expression.Parent switch
        {
            AssignmentExpressionSyntax assignment => assignment.Left == expression,
            ArgumentSyntax { Parent: TupleExpressionSyntax tuple } => IsWritten(tuple),
            ArgumentSyntax argument => argument.RefKindKeyword.Kind() is SyntaxKind.RefKeyword or SyntaxKind.OutKeyword,
            var other => other?.Kind()
                is SyntaxKind.PreIncrementExpression
                    or SyntaxKind.PreDecrementExpression
                    or SyntaxKind.PostIncrementExpression
                    or SyntaxKind.PostDecrementExpression,
        };

    private IEnumerable<ExpressionSyntax> Mentions(ISymbol member, bool everywhere) =>
        Declarations(member.ContainingType)
            .SelectMany(type => type.ChildNodes().Where(child => everywhere || child is ConstructorDeclarationSyntax))
            .SelectMany(scope => scope.DescendantNodes().OfType<IdentifierNameSyntax>())
            .Where(name =>
                name.Identifier.ValueText == member.Name
                && Semantics(name).GetSymbolInfo(name, cancellation).Symbol?.OriginalDefinition.Is(member.OriginalDefinition) == true
            )
            .Select(name => name.Parent is MemberAccessExpressionSyntax access && access.Name == name ? access : (ExpressionSyntax)name);

    private Compilation? CompilationOf(SyntaxTree tree) =>
        project.Compilation.ContainsSyntaxTree(tree) ? project.Compilation : project.LibraryOf(tree)?.Compilation;

    private SyntaxNode[] Declarations(ISymbol symbol)
    {
        SyntaxReference[] references =
        [
            .. symbol.OriginalDefinition.DeclaringSyntaxReferences.Where(reference => IsReadable(reference.SyntaxTree)),
        ];
        UsedTrees.UnionWith(references.Select(reference => reference.SyntaxTree));
        return Array.ConvertAll(references, reference => reference.GetSyntax(cancellation));
    }

    private IOperation? Bind(SyntaxNode declaration)
    {
        var initializer = (declaration as VariableDeclaratorSyntax)?.Initializer ?? (declaration as PropertyDeclarationSyntax)?.Initializer;
        return Operation(initializer ?? declaration) switch
        {
            ISymbolInitializerOperation initial => initial.Value,
            IConstructorBodyOperation constructor => constructor,
            IMethodBodyOperation method => method.BlockBody ?? method.ExpressionBody,
            ILocalFunctionOperation local => local.Body,
            IAnonymousFunctionOperation lambda => lambda.Body,
            IBlockOperation block => block,
            _ => null,
        };
    }

    private IOperation? Operation(SyntaxNode syntax) => Semantics(syntax).GetOperation(syntax, cancellation);

    private SemanticModel Semantics(SyntaxNode syntax) =>
        semantics.TryGetValue(syntax.SyntaxTree, out var known)
            ? known
            : semantics[syntax.SyntaxTree] = CompilationOf(syntax.SyntaxTree)!.GetSemanticModel(syntax.SyntaxTree);
}
