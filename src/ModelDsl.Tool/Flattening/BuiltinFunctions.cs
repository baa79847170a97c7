using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>The functions and operators that the language defines (Modelica Language Specification, sections 3.7 and 10.3).</summary>
internal sealed class BuiltinFunctions(Evaluator evaluator)
{
    /// <summary>The result, or nothing if the language has no function of that name.</summary>
    public Value? Apply(string name, Call call, Scope scope)
    {
        if (name is "size" or "ndims" && call.Arguments is [var array, .. var rest])
            return Size(name, evaluator.Locate(array.Value, scope).Shape, [.. rest.Select(more => evaluator.Evaluate(more.Value, scope))]);
        if (name is "inStream" or "actualStream" or "cardinality" or "getInstanceName" or "function")
            throw ImportException.ForOpenModelica(call.At, name == "function" ? "A function as an argument" : $"{name}()");
        if (name is "terminal" or "spatialDistribution" or "Clock" or "previous" or "hold" or "subSample" or "superSample" or "interval")
            throw ImportException.Unsupported(call.At, $"{name}()");

        // Only these two are commonly called with names. String's options do not matter, since no text reaches an equation.
        var arguments = call.Arguments.OrderBy(argument => argument.Name == "simplified").ToArray();
        if (name is not ("homotopy" or "String") && Array.Find(arguments, argument => argument.Name is not null) is { } named)
            throw new ImportException(call.At, $"{name} is not declared, or takes no argument named {named.Name}.");
        var values = Array.ConvertAll(arguments, argument => evaluator.Evaluate(argument.Value, scope));
        if (name is "pre" or "edge" or "change" && arguments is [var only])
            return Compared(name, values[0], only.Value, scope);
        if (name == "sum" && arguments is [{ Value: Comprehension each }])
            return SumOver(values[0], each.Iterators.Length);
        return Elementwise(name, values) ?? OnArrays(name, values) ?? OverTime(name, values, call.At);
    }

    public static Value? Elementwise(string name, Value[] x)
    {
        string method = char.ToUpperInvariant(name[0]) + name[1..];
        Value Each(Func<Expr, Expr> f) => x[0].Map(a => f(a.Number));
        Value Both(Func<Expr, Expr, Expr> f) => Value.Zip(x[0], x[1], spreads: true, (a, b) => f(a.Number, b.Number));
        return (name, x.Length) switch
        {
            ("sin" or "cos" or "tan" or "asin" or "acos" or "atan" or "sinh" or "cosh" or "tanh", 1) => Each(a => Expr.Function(method, a)),
            ("exp" or "log" or "log10" or "sqrt" or "abs" or "sign" or "floor", 1) => Each(a => Expr.Function(method, a)),
            ("ceil", 1) => Each(a => Expr.Function("Ceiling", a)),
            ("integer", 1) => Each(a => Expr.Function("Floor", a)),
            ("Integer", 1) => Each(a => a),
            ("atan2" or "min" or "max", 2) => Both((a, b) => Expr.Function(method, a, b)),
            ("div", 2) => Both((a, b) => Expr.Function("Truncate", a / b)),
            ("rem", 2) => Both((a, b) => a - Expr.Function("Truncate", a / b) * b),
            ("mod", 2) => Both((a, b) => a - Expr.Function("Floor", a / b) * b),
            ("semiLinear", 3) => Value.Zip(x[0], x[1], spreads: true, (a, b) =>
                a.Number * Expr.If(Expr.Compare(a.Number, ">=", 0), b.Number, x[2].Number)
            ),
            ("noEvent" or "pure", 1) or ("homotopy", 2) => x[0],
            ("smooth", 2) => x[1],
            ("String", > 0) => Expr.Text("…"),
            _ => null,
        };
    }

    private static Value Size(string name, int[] shape, Value[] dimension) =>
        dimension switch
        {
            [] => name == "ndims" ? (Expr)shape.Length : ArrayValue.Of(shape.Length, i => (Expr)shape[i]),
            [var only] when Evaluator.Whole(only, "A dimension") is var k && k >= 1 && k <= shape.Length => (Expr)shape[k - 1],
            _ => throw new ImportException(null, "The array has no such dimension."),
        };

    /// <summary>A reduction adds whole items, which may be arrays themselves.</summary>
    private static Value SumOver(Value items, int indices)
    {
        Value[] terms = [items];
        for (int i = 0; i < indices; i++)
            terms = [.. terms.SelectMany(term => term.Items)];
        return terms is [ArrayValue, ..]
            ? terms.Aggregate((a, b) => Arrays.Operate(a, "+", b))
            : Expr.Sum([.. terms.Select(term => term.Number)]);
    }

    private static Value? OnArrays(string name, Value[] x)
    {
        int[] Sizes(Value[] sizes) => Array.ConvertAll(sizes, size => Evaluator.Whole(size, "A size"));
        Expr[] Numbers() => [.. x[0].Flat.Select(element => element.Number)];
        Expr Of(int vector, int i) => x[vector].Items is { Length: 3 } items ? items[i % 3].Number : throw x[vector].Mismatch("3 elements");
        return (name, x.Length) switch
        {
            ("zeros" or "ones", > 0) => Arrays.Filled((Expr)(name == "ones" ? 1 : 0), Sizes(x)),
            ("fill", > 1) => Arrays.Filled(x[0], Sizes(x[1..])),
            ("array", _) => ArrayValue.Checked(x),
            ("identity", 1) when Sizes(x) is [var n] => Arrays.Matrix(n, n, (i, j) => (Expr)(i == j ? 1 : 0)),
            ("diagonal", 1) when x[0].Items is var all => Arrays.Matrix(all.Length, all.Length, (i, j) => i == j ? all[i] : (Expr)0),
            ("linspace", 3) when Sizes(x[2..]) is [>= 2 and var n] => ArrayValue.Of(n, i =>
                x[0].Number + (x[1].Number - x[0].Number) * (i / (n - 1.0))
            ),
            ("sum", 1) => Expr.Sum(Numbers()),
            ("product", 1) => Numbers().Aggregate((Expr)1, (a, b) => a * b),
            ("min" or "max", 1) when Numbers() is [_, ..] all => all.Aggregate(
                (a, b) => Expr.Function(name == "min" ? "Min" : "Max", a, b)
            ),
            ("transpose", 1) => Arrays.Transposed(x[0]),
            ("cat", > 1) => Arrays.Join(Sizes(x[..1])[0], x[1..]),
            ("scalar", 1) when x[0].Flat.ToArray() is [var only] => only,
            ("vector", 1) => new ArrayValue([.. x[0].Flat]),
            ("matrix", 1) => Arrays.Promoted(x[0], 2),
            ("promote", 2) when Sizes(x[1..]) is [<= ArrayValue.MaxRank and var rank] => Arrays.Promoted(x[0], rank),
            ("outerProduct", 2) => Arrays.Matrix(x[0].Items.Length, x[1].Items.Length, (i, j) =>
                x[0].Items[i].Number * x[1].Items[j].Number
            ),
            ("cross", 2) => ArrayValue.Of(3, i => Of(0, i + 1) * Of(1, i + 2) - Of(0, i + 2) * Of(1, i + 1)),
            ("skew", 1) => Arrays.Matrix(3, 3, (i, j) => i == j ? 0 : (j == (i + 1) % 3 ? -1 : 1) * Of(0, 3 - i - j)),
            _ => null,
        };
    }

    private Value? OverTime(string name, Value[] x, Place at) =>
        (name, x.Length) switch
        {
            ("der", 1) => x[0].Map(a => a.Number.ByTime()),
            ("initial", 0) => Expr.Marker(Op.Initial),
            ("sample", 2) => Expr.Marker(Op.Sample, x[0].Number, x[1].Number),
            ("delay", 2 or 3) => x[0].Map(a => Delayed(a.Number, x[1].Number, at)),
            _ => null,
        };

    /// <summary>The value before an event is not what a running algorithm has assigned since.</summary>
    private Value Compared(string name, Value now, Expression argument, Scope scope)
    {
        var before = evaluator.Algorithms.Apart(() => evaluator.Evaluate(argument, scope)).Map(a => Pre(a.Expr));
        return name == "pre"
            ? before
            : Value.Zip(now, before, spreads: false, (a, b) => name == "edge" ? a.Condition & !b.Expr : Expr.Compare(a.Expr, "!=", b.Expr));
    }

    private static Expr Pre(Expr of) => of.Replace(variable => variable.IsConstantInTime ? null : Expr.Marker(Op.Pre, variable));

    private Expr Delayed(Expr source, Expr time, Place at)
    {
        if (!time.IsConstantInTime())
            throw ImportException.Unsupported(at, "A delay whose time varies");
        if (source.IsConstantInTime() || time.Is(0))
            return source;
        var delays = evaluator.Model.Delays;
        Limits.Spend(delays.Count);
        if (delays.Find(delay => delay.Source == source && delay.Time == time) is { } same)
            return same.Result;
        var result = new Variable($"delayed({source.Variable?.Name ?? "term"})", Role.Delayed, at);
        delays.Add(new(result, source, time));
        return result;
    }
}
