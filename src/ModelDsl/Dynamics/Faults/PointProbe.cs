using System.Globalization;
using ModelDsl.Numerics;
using ModelDsl.Specification;

namespace ModelDsl.Dynamics;

/// <summary>Finds which of a model's quantities is not finite at a point, or has a derivative that is not.</summary>
internal sealed unsafe class PointProbe(ProblemSpec spec, Arguments arguments)
{
    private readonly Dictionary<int[], PointShape> shapes = [];

    /// <summary>A sentence on the first such among the equations and some more quantities, or null.</summary>
    public string? NotFinite(double[] values, int[] quantities, bool derivatives)
    {
        using var arena = new Arena();
        var model = spec.Model;
        var workspace = new Workspace<Lanes1>(arguments, spec.Instance, [], arena);
        values.CopyTo(new Span<double>(workspace.Values, arguments.Count));
        if (!shapes.TryGetValue(quantities, out var shape))
            shapes[quantities] = shape = new(arguments, equations: true, quantities);
        var function = shape.Create(workspace);
        double* rows = arena.Allocate<double>(2 * shape.Rows + shape.JacobianLength + shape.HessianLength);
        double* weights = rows + shape.Rows,
            jacobian = weights + shape.Rows,
            hessian = jacobian + shape.JacobianLength;
        new Span<double>(weights, shape.Rows).Fill(1);
        function.SetParameters();
        function.Differentiate(Mesh.Whole, (Lanes1*)weights, (Lanes1*)rows, (Lanes1*)jacobian, (Lanes1*)hessian);

        int leading = shape.Rows - quantities.Length;
        int Quantity(int row) => row < leading ? model.Equation(row) : quantities[row - leading];
        string Name(int row) => model.Name(Quantity(row));
        string Sentence(string subject, double value, int row)
        {
            double ValueAt(double[] point)
            {
                point.CopyTo(new Span<double>(workspace.Values, arguments.Count));
                function.SetParameters();
                function.Evaluate(Mesh.Whole, (Lanes1*)rows);
                return rows[row];
            }

            return string.Create(
                CultureInfo.InvariantCulture,
                $"{subject} is {value}{new NonFiniteInputs(model, Quantity(row), values, ValueAt).Describe()}"
            );
        }

        IEnumerable<int> RowsOf(int slot) => shape.Jacobian.Where(entry => entry.Column == slot).Select(entry => entry.Row);
        for (int row = 0; row < shape.Rows; row++)
            if (!double.IsFinite(rows[row]))
                return Sentence(Name(row), rows[row], row);
        if (!derivatives)
            return null;
        foreach (var (row, slot, index) in shape.Jacobian)
            if (!double.IsFinite(jacobian[index]))
                return Sentence($"the derivative of {Name(row)} by {model.Name(slot)}", jacobian[index], row);
        foreach (var (first, second, index) in shape.Hessian)
        {
            if (double.IsFinite(hessian[index]))
                continue;
            int row = RowsOf(first).Intersect(RowsOf(second)).FirstOrDefault();
            return Sentence($"the second derivative of {Name(row)} by {model.Name(first)} and {model.Name(second)}", hessian[index], row);
        }

        return null;
    }
}
