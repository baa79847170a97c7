namespace ModelDsl.Tool.Symbolic;

/// <summary>The values of expressions, with 1 for true and 0 for false.</summary>
internal static class Numbers
{
    public static double Evaluate(this Expr root, Func<Variable, double> valueOf)
    {
        if (root.IsLiteral)
            return root.Value;
        Dictionary<Expr, double> values = [];
        foreach (var node in root.Nodes())
            values[node] =
                node.IsLiteral ? node.Value
                : node.Variable is { } variable ? valueOf(variable)
                : Apply(node.Op, node.Tag, Array.ConvertAll(node.Arguments, argument => values[argument]));
        return values[root];
    }

    public static double Apply(Op op, object? tag, double[] x) =>
        op switch
        {
            Op.Add => x[0] + x[1],
            Op.Subtract => x[0] - x[1],
            Op.Multiply => x[0] * x[1],
            Op.Divide => x[0] / x[1],
            Op.Negate => -x[0],
            Op.Power => Math.Pow(x[0], x[1]),
            Op.Compare => Holds(x[0], (string)tag!, x[1]) ? 1 : 0,
            Op.And => Math.Min(x[0], x[1]),
            Op.Or => Math.Max(x[0], x[1]),
            Op.Not => 1 - x[0],
            Op.If => x[0] != 0 ? x[1] : x[2],
            Op.Function => Function((string)tag!, x),
            Op.Call when tag is Routine routine => routine.Body.Evaluate(input => x[Array.IndexOf(routine.Inputs, input)]),
            Op.Pre or Op.At => x[0],
            _ => 0,
        };

    private static bool Holds(double left, string relation, double right) =>
        relation switch
        {
            "<" => left < right,
            "<=" => left <= right,
            ">" => left > right,
            ">=" => left >= right,
            "==" => left == right,
            _ => left != right,
        };

    private static double Function(string name, double[] x) =>
        name switch
        {
            "Sin" => Math.Sin(x[0]),
            "Cos" => Math.Cos(x[0]),
            "Tan" => Math.Tan(x[0]),
            "Asin" => Math.Asin(x[0]),
            "Acos" => Math.Acos(x[0]),
            "Atan" => Math.Atan(x[0]),
            "Atan2" => Math.Atan2(x[0], x[1]),
            "Sinh" => Math.Sinh(x[0]),
            "Cosh" => Math.Cosh(x[0]),
            "Tanh" => Math.Tanh(x[0]),
            "Exp" => Math.Exp(x[0]),
            "Log" => Math.Log(x[0]),
            "Log10" => Math.Log10(x[0]),
            "Sqrt" => Math.Sqrt(x[0]),
            "Abs" => Math.Abs(x[0]),
            "Sign" => double.IsNaN(x[0]) ? x[0] : Math.Sign(x[0]),
            "Floor" => Math.Floor(x[0]),
            "Ceiling" => Math.Ceiling(x[0]),
            "Truncate" => Math.Truncate(x[0]),
            "Min" => Math.Min(x[0], x[1]),
            "Max" => Math.Max(x[0], x[1]),
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };
}
