using MathNet.Numerics.LinearAlgebra;
using ModelDsl.Tool.Symbolic;

namespace ModelDsl.Tool.Structure;

/// <summary>Solves one block of the initial equations for numbers.</summary>
internal sealed class Newton(Block block, Point point)
{
    private const int MaxUnknowns = 1000;
    private const int MaxIterations = 100;
    private const double MinDamping = 1e-8;
    private const double Tolerance = 1e-11;
    private const double Remnant = 1e-30;

    // A guess at which the equations are singular or undefined, as 0 often is, is moved by these amounts in turn.
    private static readonly double[] Shifts = [0, 1e-3, 1, -1];

    private readonly Dictionary<(Expr, Variable), Expr> slopes = [];

    /// <summary>After a failure the unknowns hold their guesses.</summary>
    public bool Solve()
    {
        var guess = Vector<double>.Build.DenseOfEnumerable(block.Torn.Select(torn => point[torn]));
        if (guess.Count == 0)
        {
            Define();
            return block.Unknowns.All(unknown => double.IsFinite(point[unknown]));
        }
        if (guess.Count <= MaxUnknowns && Array.Exists(Shifts, shift => Iterate(guess + shift * Sizes(guess))))
        {
            DropRemnants();
            return true;
        }
        Residuals(guess);
        return false;
    }

    /// <summary>A simulation takes a small start as the variable's size, so what is left of an exact zero must not stay.</summary>
    private void DropRemnants()
    {
        var found = Vector<double>.Build.DenseOfEnumerable(block.Torn.Select(torn => point[torn]));
        var sizes = Sizes(found);
        Residuals(found.MapIndexed((i, value) => Math.Abs(value) < Remnant * sizes[i] ? 0 : value));
    }

    private Vector<double> Sizes(Vector<double> x) =>
        x.MapIndexed((i, value) => Math.Abs(value) + Math.Abs(block.Torn[i].Nominal is { } nominal ? point.Of(nominal) : 1), Zeros.Include);

    /// <summary>A step is damped until the next correction by the same matrix is shorter, whatever the units (Deuflhard 2004).</summary>
    private bool Iterate(Vector<double> x)
    {
        // An unknown may be far below its assumed size, so a small step ends the iteration only when no further one helps.
        bool isClose = false;
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            var residuals = Residuals(x);
            if (residuals.ForAll(residual => residual == 0))
                return true;
            Limits.Spend(1e-3 * Math.Pow(x.Count, 3));
            var factors = Jacobian().LU();
            var sizes = Sizes(x);
            var step = factors.Solve(-residuals);
            double length = step.PointwiseDivide(sizes).L2Norm();
            if (!double.IsFinite(length))
                return isClose;
            if (step.ForAll2((change, value) => Math.Abs(change) <= Tolerance * Math.Abs(value), x))
                return Residuals(x + step).ForAll(double.IsFinite);
            isClose = length <= Tolerance;

            double damping = 1;
            while (!(factors.Solve(Residuals(x + damping * step)).PointwiseDivide(sizes).L2Norm() <= (1 - damping / 4) * length))
                if ((damping /= 2) < MinDamping)
                    return isClose && Residuals(x).ForAll(double.IsFinite);
            x += damping * step;
        }
        return isClose;
    }

    private void Define()
    {
        foreach (var (variable, value) in block.Definitions)
            point[variable] = point.Of(value);
    }

    private Vector<double> Residuals(Vector<double> x)
    {
        for (int i = 0; i < x.Count; i++)
            point[block.Torn[i]] = x[i];
        Define();
        return Vector<double>.Build.DenseOfEnumerable(block.Residuals.Select(equation => point.Of(equation.Residual)));
    }

    /// <summary>By the torn unknowns, with the chain rule through the definitions.</summary>
    private Matrix<double> Jacobian()
    {
        int size = block.Torn.Count;
        var gradients = block
            .Torn.Index()
            .ToDictionary(torn => torn.Item, torn => Vector<double>.Build.Dense(size, i => i == torn.Index ? 1 : 0));
        Vector<double> Gradient(Expr expr) =>
            expr.Variables(Calculus.IsStepwise)
                .Where(gradients.ContainsKey)
                .Aggregate(Vector<double>.Build.Dense(size), (sum, variable) =>
                    sum + point.Of(Slope(expr, variable)) * gradients[variable]
                );

        foreach (var (variable, value) in block.Definitions)
            gradients[variable] = Gradient(value);
        return Matrix<double>.Build.DenseOfRowVectors(block.Residuals.Select(equation => Gradient(equation.Residual)));
    }

    private Expr Slope(Expr expr, Variable by) => slopes.GetValueOrDefault((expr, by)) ?? (slopes[(expr, by)] = expr.By(by));
}
