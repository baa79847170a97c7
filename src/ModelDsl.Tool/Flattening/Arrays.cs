using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Flattening;

/// <summary>The operators, on scalars and on arrays (Modelica Language Specification, section 10.6).</summary>
internal static class Arrays
{
    public static Value Operate(Value left, string symbol, Value right)
    {
        bool isDotted = symbol[0] == '.';
        return symbol.TrimStart('.') switch
        {
            "+" when left is Scalar { Content.Tag: string first, Content.Op: Op.Text } => Joined(first, right),
            "+" => Value.Zip(left, right, isDotted, (a, b) => a.Number + b.Number),
            "-" => Value.Zip(left, right, isDotted, (a, b) => a.Number - b.Number),
            "*" when !isDotted && left is ArrayValue && right is ArrayValue => Product(left, right),
            "*" => Value.Zip(left, right, spreads: true, (a, b) => a.Number * b.Number),
            "/" => Value.Zip(left, isDotted ? right : right.Number, spreads: true, (a, b) => a.Number / b.Number),
            "^" when !isDotted && left is ArrayValue => Power(left, Evaluator.Whole(right, "The power of a matrix")),
            "^" => Value.Zip(left, isDotted ? right : right.Number, spreads: true, (a, b) => Expr.Power(a.Number, b.Number)),
            "and" => Value.Zip(left, right, spreads: false, (a, b) => a.Condition & b.Condition),
            "or" => Value.Zip(left, right, spreads: false, (a, b) => a.Condition | b.Condition),
            "==" or "<>" when left.Expr.Op == Op.Text => Expr.Truth(left.Expr == right.Expr == (symbol == "==")),
            _ when left.Expr.IsBoolean => Expr.Compare(left.Expr, symbol == "<>" ? "!=" : symbol, right.Condition),
            _ => Expr.Compare(left.Number, symbol == "<>" ? "!=" : symbol, right.Number),
        };
    }

    /// <summary>Appends dimensions of size 1 up to that rank.</summary>
    public static Value Promoted(Value value, int rank)
    {
        while (value.Shape is var shape && shape.Length < rank && !shape.Contains(0))
            value = value.Map(element => new ArrayValue([element]));
        return value;
    }

    /// <summary>Concatenates along a dimension, which counts from 1.</summary>
    public static Value Join(int dimension, Value[] parts)
    {
        if (dimension <= 1)
            return ArrayValue.Checked([.. parts.SelectMany(part => part.Items)]);
        int length = parts[0].Items.Length;
        if (Array.Find(parts, part => part.Items.Length != length) is { } odd)
            throw odd.Mismatch($"{length} rows");
        return ArrayValue.Of(length, i => Join(dimension - 1, Array.ConvertAll(parts, part => part.Items[i])));
    }

    public static Value Filled(Value element, ReadOnlySpan<int> shape)
    {
        for (int i = shape.Length - 1; i >= 0; i--)
        {
            var inner = element;
            element = ArrayValue.Checked(ArrayValue.Of(shape[i], _ => inner).Elements);
        }
        return element;
    }

    public static Value Matrix(int rows, int columns, Func<int, int, Value> element) =>
        ArrayValue.Of(rows, i => ArrayValue.Of(columns, j => element(i, j)));

    public static Value Transposed(Value matrix) =>
        matrix.Shape is [var rows, var columns, ..]
            ? Matrix(columns, rows, (i, j) => matrix.Items[j].Items[i])
            : throw matrix.Mismatch("a matrix");

    public static Value Product(Value left, Value right) =>
        (left.Shape.Length, right.Shape.Length) switch
        {
            (1, 1) => Expr.Sum([
                .. Value.Zip(left, right, spreads: false, (a, b) => a.Number * b.Number).Items.Select(term => term.Number),
            ]),
            (1, 2) => Product(Transposed(right), left),
            (2, 1 or 2) => ArrayValue.Of(left.Items.Length, i => Product(left.Items[i], right)),
            _ => throw left.Mismatch("a vector or a matrix on each side of *"),
        };

    private static Value Power(Value matrix, int exponent)
    {
        if (exponent < 0)
            throw new ImportException(null, "The power of a matrix cannot be negative.");
        var result = Matrix(matrix.Items.Length, matrix.Items.Length, (i, j) => (Expr)(i == j ? 1 : 0));
        Limits.Spend(exponent);
        for (int i = 0; i < exponent; i++)
            result = Product(result, matrix);
        return result;
    }

    private static Expr Joined(string first, Value right)
    {
        string second = right.Expr.Op == Op.Text ? (string)right.Expr.Tag! : throw right.Mismatch("a string");
        Limits.Spend(first.Length + second.Length);
        return Expr.Text(first + second);
    }
}
