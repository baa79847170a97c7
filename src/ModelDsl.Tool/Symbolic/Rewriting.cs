namespace ModelDsl.Tool.Symbolic;

/// <summary>Walks over expressions. Each visits a shared node once.</summary>
internal static class Rewriting
{
    /// <summary>Each node, after its arguments. It does not look inside a node for which <paramref name="skips"/> holds.</summary>
    public static List<Expr> Nodes(this IEnumerable<Expr> roots, Func<Expr, bool>? skips = null)
    {
        List<Expr> nodes = [];
        HashSet<Expr> seen = [];
        foreach (var root in roots)
            Visit(root);
        return nodes;

        void Visit(Expr node)
        {
            if (!seen.Add(node))
                return;
            Limits.Spend();
            if (skips?.Invoke(node) != true)
                foreach (var argument in node.Arguments)
                    Visit(argument);
            nodes.Add(node);
        }
    }

    public static List<Expr> Nodes(this Expr root, Func<Expr, bool>? skips = null) => new[] { root }.Nodes(skips);

    public static IEnumerable<Variable> Variables(this Expr root, Func<Expr, bool>? skips = null) =>
        root.Nodes(skips).Select(node => node.Variable).OfType<Variable>();

    public static bool IsConstantInTime(this Expr root) =>
        root.Nodes().TrueForAll(node => node.Variable?.IsConstantInTime ?? node.Op is not (Op.Initial or Op.Sample));

    /// <summary>A function that replaces each node for which the rule gives an expression, and remembers its results.</summary>
    public static Func<Expr, Expr> Rewriter(Func<Expr, Expr?> rule)
    {
        Dictionary<Expr, Expr> done = [];
        return Rewritten;

        Expr Rewritten(Expr node)
        {
            if (done.TryGetValue(node, out var result))
                return result;
            Limits.Spend();
            result = rule(node);
            if (result is null)
            {
                var arguments = Array.ConvertAll(node.Arguments, Rewritten);
                result = arguments.SequenceEqual(node.Arguments) ? node : node.With(arguments);
            }
            return done[node] = result;
        }
    }

    public static Expr Rewrite(this Expr root, Func<Expr, Expr?> rule) => Rewriter(rule)(root);

    public static Expr Replace(this Expr root, Func<Variable, Expr?> rule) =>
        root.Rewrite(node => node.Variable is { } variable ? rule(variable) : null);

    /// <summary>A function that replaces variables by their definitions, and the variables in those too. There must be no circle.</summary>
    public static Func<Expr, Expr> Expander(Func<Variable, Expr?> definition)
    {
        Func<Expr, Expr> expand = null!;
        return expand = Rewriter(node =>
            node.Variable is { } variable && definition(variable) is { } value ? Limits.Descend(variable.At, () => expand(value)) : null
        );
    }

    /// <summary>The expression with the values of its parameters. It has none if a variable or a free parameter enters.</summary>
    public static Expr? Literal(this Expr root) =>
        root.IsLiteral ? root
        : Expander(variable => variable.Binding)(root) is { IsLiteral: true } value ? value
        : null;

    /// <summary>As <see cref="Literal"/>, for a value that shapes the model. Its parameters become constants.</summary>
    public static Expr? Freeze(this Expr root)
    {
        var value = root.Literal();
        if (value is not null && value != root)
            Expander(variable =>
            {
                if (variable.Binding is not null)
                    variable.Role = Role.Constant;
                return variable.Binding;
            })(root);
        return value;
    }
}
