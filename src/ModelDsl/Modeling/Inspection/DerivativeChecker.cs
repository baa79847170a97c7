using ModelDsl.CompilerServices;

namespace ModelDsl.Modeling;

/// <summary>
/// Checks each level of generated code against the one below: values against the class, first derivatives against differences of values,
/// and second derivatives against differences of gradients. Sparse matrices and products are separate code, so each is compared.
/// </summary>
internal sealed class DerivativeChecker
{
    private const double Tolerance = 1e-6;

    /// <summary>What rounding may leave of terms that cancel, relative to their size.</summary>
    private const double Noise = 1e-11;

    private readonly IModel model;
    private readonly ModelDescriptor descriptor;
    private readonly double[] inputs;
    private readonly double[] direction;
    private readonly double[] scales;
    private readonly int[] variables;
    private readonly Dictionary<string, double> ownValues = [];
    private readonly List<string> faults = [];
    private int compared;
    private int skipped;

    public DerivativeChecker(IModel model)
    {
        this.model = model;
        descriptor = ModelDescriptor.Of(model);
        inputs = descriptor.Inputs(model);
        direction = new double[inputs.Length];
        scales = [.. inputs.Zip(descriptor.Quantities, (value, input) => value != 0 ? Math.Abs(value)
                : input.Nominal > 0 ? input.Nominal
                : 1)];
        variables = [.. descriptor.Layout.Inputs.Except(descriptor.Layout.Constants).Where(slot => double.IsFinite(inputs[slot]))];
    }

    public DerivativeReport Run()
    {
        descriptor.Compute(model, ownValues);
        foreach (var function in ModelFunction.All(model))
            Check(function);
        return new(descriptor.ModelType.Name, compared, skipped, faults);
    }

    private static string Text(double value) => FormattableString.Invariant($"{value:G10}");

    private string Name(int slot) => descriptor.Quantities[slot].Name;

    private bool IsInPatterns(int slot) => slot < descriptor.Layout.Varying.End || descriptor.Quantities[slot].Free;

    private void Check(ModelFunction function)
    {
        double[] values = new double[function.Info.Rows.Count],
            product = new double[values.Length],
            entries = new double[function.Info.JacobianPattern.Count];
        function.Values(inputs, values);
        function.Jacobian(inputs, entries);
        var jacobian = function.Info.JacobianPattern.Zip(entries).ToDictionary();

        // For each row, the variables that it depends on by any account.
        var slopes = Array.ConvertAll(values, _ => new Dictionary<int, Slope>());
        foreach (int slot in variables)
        {
            var differences = new Differences((point, results) => function.Values(point, results), inputs, values, slot, scales[slot]);
            function.JacobianTimes(inputs, UnitVector.Set(direction, slot), product);
            for (int row = 0; row < values.Length; row++)
            {
                double sparse = IsInPatterns(slot) ? jacobian.GetValueOrDefault((row, slot)) : product[row];
                if (differences.Moves(row) || product[row] != 0 || sparse != 0)
                    slopes[row][slot] = new(differences.Estimates(row), product[row], sparse);
            }
        }

        for (int row = 0; row < values.Length; row++)
        {
            double size =
                Math.Abs(values[row])
                + slopes[row].Sum(slope => double.IsFinite(slope.Value.Forward) ? Math.Abs(slope.Value.Forward) * scales[slope.Key] : 0);
            if (CheckValue(function.Info.Rows[row].Name, values[row], size))
                CheckDerivatives(function, row, slopes[row], size);
        }
    }

    private bool CheckValue(string name, double generated, double size)
    {
        if (ownValues.TryGetValue(name, out double own))
            compared++;
        else
            own = generated;
        if (double.IsFinite(generated) && Math.Abs(generated - own) <= Noise * size)
            return true;
        faults.Add(
            own.Equals(generated)
                ? $"{name} is {Text(own)}."
                : $"{name} is {Text(generated)} in generated code, but the class computes {Text(own)}."
        );
        return false;
    }

    private void CheckDerivatives(ModelFunction function, int row, Dictionary<int, Slope> slopes, double size)
    {
        string name = function.Info.Rows[row].Name;
        double[] weights = new double[function.Info.Rows.Count],
            gradient = new double[inputs.Length],
            product = new double[inputs.Length];
        weights[row] = 1;
        function.Gradient(inputs, weights, gradient);
        int[] used = [.. variables.Where(slot => gradient[slot] != 0 || slopes.ContainsKey(slot))];
        int before = faults.Count;
        foreach (int slot in used)
        {
            var slope = slopes.GetValueOrDefault(slot);
            Compare(
                $"The derivative of {name} by {Name(slot)}",
                slope.Estimates,
                size / scales[slot],
                slope.Forward,
                slope.Sparse,
                gradient[slot]
            );
        }

        // Differences of a wrong gradient would only repeat its fault.
        if (faults.Count > before)
            return;
        var entries = new double[function.Info.HessianPattern.Count];
        function.Hessian(inputs, weights, entries);

        // Another row's infinite curvature can reach the sparse Hessian through its weight of zero. That row reports it.
        var hessian = function.Info.HessianPattern.Zip(entries).Where(entry => entry.Second != 0).ToDictionary();
        foreach (int slot in used)
        {
            var differences = new Differences(
                (point, results) => function.Gradient(point, weights, results),
                inputs,
                gradient,
                slot,
                scales[slot]
            );
            function.HessianTimes(inputs, weights, UnitVector.Set(direction, slot), product);
            foreach (int other in used.Where(other => other >= slot))
            {
                double sparse = IsInPatterns(slot) && IsInPatterns(other) ? hessian.GetValueOrDefault((other, slot)) : product[other];
                Compare(
                    $"The second derivative of {name} by {Name(slot)} and {Name(other)}",
                    differences.Estimates(other),
                    size / scales[slot] / scales[other],
                    product[other],
                    double.IsNaN(sparse) ? product[other] : sparse
                );
            }
        }
    }

    private void Compare(string subject, (Estimate Fine, Estimate Coarse) estimates, double size, params ReadOnlySpan<double> generated)
    {
        foreach (double value in generated)
        {
            double tolerance = Tolerance * Math.Abs(value) + Noise * size;
            if (double.IsFinite(value) && !(estimates.Fine.Contradicts(value, tolerance) && estimates.Coarse.Contradicts(value, tolerance)))
                continue;
            compared++;
            faults.Add(
                double.IsFinite(value)
                    ? $"{subject} is {Text(value)}, but differences give {Text(estimates.Fine.Value)}. "
                        + "Either it is wrong, or the model is not smooth here."
                    : $"{subject} is {Text(value)}."
            );
            return;
        }

        if (double.IsNaN(estimates.Fine.Value))
            skipped++;
        else
            compared++;
    }

    /// <summary>One first derivative by differences, by the forward product and from the sparse Jacobian.</summary>
    private readonly record struct Slope((Estimate Fine, Estimate Coarse) Estimates, double Forward, double Sparse);
}
