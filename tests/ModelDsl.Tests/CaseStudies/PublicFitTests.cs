using ModelDsl.CompilerServices;

namespace ModelDsl.Tests.CaseStudies;

/// <summary>
/// Published fits with default options. Where accurate integration has given more digits than the source, those are matched.
/// </summary>
public class PublicFitTests
{
    private const string PineneFile = "public-problems/alpha-pinene.md";
    private const string GasOilFile = "public-problems/gas-oil-cracking.md";
    private const string MethanolFile = "public-problems/methanol.md";
    private const string MarineFile = "public-problems/marine-population.md";

    [ReferenceFact(PineneFile)]
    public void AlphaPineneHasThePublishedRates()
    {
        var fit = Fit(Problem.For(new Pinene()), PineneFile, Pinene.Vars.Y);
        Close.Relative(19.872167, fit.Objective);
        AssertEstimates([5.92585e-5, 2.96340e-5, 2.04728e-5, 27.4468e-5, 3.99795e-5], fit, Pinene.Vars.P);
    }

    [ReferenceFact(GasOilFile)]
    public void GasOilHasThePublishedRates()
    {
        var fit = Fit(Problem.For(new GasOil()), GasOilFile, GasOil.Vars.Y);
        Close.Relative(5.2365958e-3, fit.Objective);
        AssertEstimates([11.84674, 8.34452, 1.00144], fit, GasOil.Vars.P);
    }

    [ReferenceFact(MethanolFile)]
    public void MethanolHasThePublishedRatesWithOneAtItsBound()
    {
        var fit = Fit(Problem.For(new Methanol()).Guess(Methanol.Vars.Y, _ => 0.001), MethanolFile, Methanol.Vars.Y);
        Close.Relative(9.0222899e-3, fit.Objective);
        AssertEstimates([1.77518, 2.16798, 1.85756, 1.80245], fit, Methanol.Vars.P);
        Assert.Equal(0, fit.Value(Methanol.Vars.P[4]), 1e-5);
    }

    // The published value is that of the midpoint rule.
    [ReferenceFact(MarineFile)]
    public void MarinePopulationHasThePublishedSumOfSquares() =>
        Close.Relative(
            1.97462e7,
            Fit(Problem.For(new MarinePopulation()).FreeStart(MarinePopulation.Vars.Y), MarineFile, MarinePopulation.Vars.Y).Objective,
            1e-4
        );

    private static Solution<TModel> Fit<TModel>(Problem<TModel> problem, string file, QuantityArray<TModel> states)
        where TModel : IModel =>
        problem.Fit(ReferenceData.Read(file, Enumerable.Range(0, states.Length).Select(i => states[i]))).Solve().EnsureOptimal();

    private static void AssertEstimates<TModel>(double[] expected, Solution<TModel> fit, QuantityArray<TModel> parameters)
        where TModel : IModel => Assert.All(expected, (value, i) => Close.Relative(value, fit.Value(parameters[i]), 1e-5));
}
