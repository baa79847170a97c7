using static ModelDsl.Tool.Symbolic.Expr;

namespace ModelDsl.Tool.Symbolic;

/// <summary>Derivatives, and the linear form of an expression.</summary>
internal static class Calculus
{
    /// <summary>The node is constant but for jumps, so an equation cannot be solved for what is inside it.</summary>
    public static bool IsStepwise(Expr node) =>
        node.IsBoolean || (node.Op == Op.Function && node.Tag is "Sign" or "Floor" or "Ceiling" or "Truncate");

    public static Expr ByTime(this Expr root) => Differentiate(root, variable => variable.Role == Role.Time ? 1
            : variable.IsConstantInTime || variable.Role == Role.Held || variable.Sort != Sort.Real ? 0
            : (Expr)variable.Differentiated());

    public static Expr By(this Expr root, Variable by) => Differentiate(root, variable => variable == by ? 1 : 0);

    /// <summary>Writes the expression as <c>Slope * variable + Rest</c>, if it has that form.</summary>
    public static (Expr Slope, Expr Remainder)? LinearIn(this Expr root, Variable variable)
    {
        // Only nodes that contain the variable are listed.
        Dictionary<Expr, (Expr Slope, Expr Remainder)> forms = [];
        (Expr Slope, Expr Remainder) Form(Expr node) => forms.TryGetValue(node, out var form) ? form : (0, node);
        foreach (var node in root.Nodes())
        {
            if (node.Variable == variable)
                forms[node] = (1, 0);
            if (!Array.Exists(node.Arguments, forms.ContainsKey))
                continue;

            // In a product, a quotient or a branch, one argument must be free of the variable, and serves both parts as it is.
            int free = node.Op switch
            {
                Op.Add or Op.Subtract or Op.Negate => -1,
                Op.Multiply => forms.ContainsKey(node[0]) ? 1 : 0,
                Op.Divide => 1,
                Op.If => 0,
                _ => Array.FindIndex(node.Arguments, forms.ContainsKey),
            };
            if (free >= 0 && forms.ContainsKey(node[free]))
                return null;
            forms[node] = (
                node.With([.. node.Arguments.Select((argument, i) => i == free ? argument : Form(argument).Slope)]),
                node.With([.. node.Arguments.Select(argument => Form(argument).Remainder)])
            );
        }
        return Form(root);
    }

    /// <summary>The terms of a sum, each with its sign and its numeric factor.</summary>
    public static IEnumerable<(double Factor, Expr Term)> Terms(this Expr root)
    {
        Stack<(double Factor, Expr Node)> open = new([(1, root)]);
        while (open.TryPop(out var next))
        {
            Limits.Spend();
            var (factor, node) = next;
            if (node.Op is Op.Add or Op.Subtract)
            {
                open.Push((node.Op == Op.Add ? factor : -factor, node[1]));
                open.Push((factor, node[0]));
            }
            else if (node.Op == Op.Negate)
                open.Push((-factor, node[0]));
            else if (node.Op == Op.Multiply && node[0].Op == Op.Number)
                open.Push((factor * node[0].Value, node[1]));
            else if (!node.Is(0))
                yield return next;
        }
    }

    private static Expr Differentiate(Expr root, Func<Variable, Expr> seed)
    {
        Dictionary<Expr, Expr> slopes = [];
        foreach (var node in root.Nodes(IsStepwise))
            slopes[node] =
                node.IsLiteral || IsStepwise(node) ? 0
                : node.Variable is { } variable ? seed(variable)
                : Array.TrueForAll(node.Arguments, argument => slopes[argument].Is(0)) ? 0
                : ChainRule(node, Array.ConvertAll(node.Arguments, argument => slopes[argument]), seed);
        return slopes[root];
    }

    private static Expr ChainRule(Expr f, Expr[] d, Func<Variable, Expr> seed) =>
        f.Op switch
        {
            Op.Add or Op.Subtract or Op.Negate => f.With(d),
            Op.Multiply => d[0] * f[1] + f[0] * d[1],
            Op.Divide => d[0] / f[1] - f[0] * d[1] / Power(f[1], 2),
            Op.Power => f[1] * Power(f[0], f[1] - 1) * d[0] + f * Function("Log", f[0]) * d[1],
            Op.If => If(f[0], d[1], d[2]),
            Op.Call => Differentiate(((Routine)f.Tag!).Inlined(f.Arguments), seed),
            Op.Function => f.Tag switch
            {
                "Min" => If(Compare(f[0], "<", f[1]), d[0], d[1]),
                "Max" => If(Compare(f[0], ">", f[1]), d[0], d[1]),
                "Atan2" => (f[1] * d[0] - f[0] * d[1]) / (Power(f[0], 2) + Power(f[1], 2)),
                _ => Slope(f, f[0]) * d[0],
            },
            _ => throw ImportException.Unsupported(null, "The derivative of pre() or of a value at a given time"),
        };

    private static Expr Slope(Expr f, Expr x) =>
        f.Tag switch
        {
            "Sin" => Function("Cos", x),
            "Cos" => -Function("Sin", x),
            "Tan" => 1 + Power(f, 2),
            "Asin" => 1 / Function("Sqrt", 1 - Power(x, 2)),
            "Acos" => -1 / Function("Sqrt", 1 - Power(x, 2)),
            "Atan" => 1 / (1 + Power(x, 2)),
            "Sinh" => Function("Cosh", x),
            "Cosh" => Function("Sinh", x),
            "Tanh" => 1 - Power(f, 2),
            "Exp" => f,
            "Log" => 1 / x,
            "Log10" => 1 / (Math.Log(10) * x),
            "Sqrt" => 0.5 / f,
            "Abs" => If(Compare(x, "<", 0), -1, 1),
            _ => throw new ArgumentOutOfRangeException(nameof(f)),
        };
}
