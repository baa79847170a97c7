namespace ModelDsl.Tests.CaseStudies;

// Public test problems, each with the guess that its source gives.
[Model]
public partial class CatalystMixing
{
    [State] public double X1 = 1;
    [State] public double X2;
    [Control(Min = 0, Max = 1)] public double U;

    [Derivative(nameof(X1))] public double D1 => U * (10 * X2 - X1);
    [Derivative(nameof(X2))] public double D2 => U * (X1 - 10 * X2) - (1 - U) * X2;

    public static Problem<CatalystMixing> Posed(int intervals = 100) =>
        Problem.For(new CatalystMixing()).Horizon(1, intervals).Minimize(Vars.X1.AtEnd + Vars.X2.AtEnd - 1);
}

[Model]
public partial class Goddard
{
    [State(Min = 1)] public double Height = 1;
    [State(Min = 0)] public double Speed;
    [State(Min = 0.6, Max = 1)] public double Mass = 1;
    [Control(Min = 0, Max = 3.5)] public double Thrust = 1.75;

    [Derivative(nameof(Height))] public double Climb => Speed;

    [Derivative(nameof(Speed))]
    public double Push => (Thrust - 310 * Speed * Speed * Math.Exp(-500 * (Height - 1))) / Mass - 1 / (Height * Height);

    [Derivative(nameof(Mass))] public double Burn => -2 * Thrust;

    public static Problem<Goddard> Posed(int intervals = 100) =>
        Problem
            .For(new Goddard())
            .Horizon(1, intervals)
            .FreeFinalTime()
            .SubjectTo(Vars.Mass.AtEnd.EqualTo(0.6))
            .Maximize(Vars.Height.AtEnd);
}

[Model]
public partial class Steering
{
    [State(Length = 4)] public double[] X = new double[4];
    [Control(Min = -Math.PI / 2, Max = Math.PI / 2)] public double Angle;
    [Time] public double Time;

    public static Problem<Steering> Posed(int intervals = 100) =>
        Problem
            .For(new Steering())
            .Horizon(1, intervals)
            .FreeFinalTime()
            .SubjectTo(Vars.X[1].AtEnd.EqualTo(5), Vars.X[2].AtEnd.EqualTo(45), Vars.X[3].AtEnd.EqualTo(0))
            .Minimize(Vars.Time.AtEnd);

    [Derivative(nameof(X))] public double Rate(int i) => i < 2 ? X[i + 2] : 100 * (i == 2 ? Math.Cos(Angle) : Math.Sin(Angle));
}

[Model]
public partial class BrysonDenham
{
    [State(Min = 0)] public double X;
    [State(Min = -10, Max = 10)] public double V = 1;
    [Control(Min = -10, Max = 10)] public double U;

    [Derivative(nameof(X))] public double DX => V;
    [Derivative(nameof(V))] public double DV => U;
    [Output] public double Effort => U * U / 2;

    public static Problem<BrysonDenham> Posed(int intervals = 180) =>
        Problem
            .For(new BrysonDenham())
            .Horizon(1, intervals)
            .SubjectTo(Vars.X.Always <= 1 / 9.0, Vars.X.AtEnd.EqualTo(0), Vars.V.AtEnd.EqualTo(-1))
            .Minimize(Vars.Effort.Integral);
}

[Model]
public partial class HangingChain
{
    [State] public double Height = 1;
    [Control] public double Slope;

    [Derivative(nameof(Height))] public double Rise => Slope;
    [Output] public double Length => Math.Sqrt(1 + Slope * Slope);
    [Output] public double Energy => Height * Length;

    public static Problem<HangingChain> Posed(int intervals = 200) =>
        Problem
            .For(new HangingChain())
            .Horizon(1, intervals)
            .SubjectTo(Vars.Height.AtEnd.EqualTo(3), Vars.Length.Integral.EqualTo(4))
            .Minimize(Vars.Energy.Integral);
}

[Model]
public partial class VanDerPol
{
    [State(Min = -10, Max = 10)] public double X1;
    [State(Min = -10, Max = 10)] public double X2 = 1;
    [Control(Min = -1, Max = 1)] public double U = -0.01;
    [Time] public double Time;

    [Derivative(nameof(X1))] public double D1 => (1 - X2 * X2) * X1 - X2 + U;
    [Derivative(nameof(X2))] public double D2 => X1;
    [Output] public double Cost => X1 * X1 + X2 * X2 + U * U;

    public static Problem<VanDerPol> Posed(int intervals = 200) =>
        Problem.For(new VanDerPol()).Horizon(5, intervals).SubjectTo(Vars.U.Always >= -0.3).Minimize(Vars.Cost.Integral);

    public static Problem<VanDerPol> Fastest(int intervals = 100) =>
        Problem
            .For(new VanDerPol())
            .Horizon(1, intervals)
            .FreeFinalTime(min: 0.2)
            .SubjectTo(Vars.X1.AtEnd.EqualTo(0), Vars.X2.AtEnd.EqualTo(0))
            .Minimize(Vars.Time.AtEnd);
}

[Model]
public partial class Hypersensitive
{
    [State(Min = -50, Max = 50)] public double X = 1.5;
    [Control(Min = -50, Max = 50)] public double U;

    [Derivative(nameof(X))] public double DX => U - X * X * X;
    [Output] public double Cost => (X * X + U * U) / 2;

    /// <summary>The nodes crowd into the boundary layers at both ends.</summary>
    public static Problem<Hypersensitive> Posed(int intervals = 200) =>
        Problem
            .For(new Hypersensitive())
            .Horizon(Enumerable.Range(0, intervals + 1).Select(node => 25 * (1 - Math.Cos(Math.PI * node / intervals))))
            .PiecewiseLinear(Vars.U)
            .SubjectTo(Vars.X.AtEnd.EqualTo(1))
            .Minimize(Vars.Cost.Integral);
}

[Model]
public partial class ParkRamirez
{
    [State] public double Secreted;
    [State] public double Protein;
    [State] public double Cells = 1;
    [State] public double Glucose = 5;
    [State] public double Volume = 1;
    [Control(Min = 0, Max = 2)] public double Feed = 0.5;

    [Derivative(nameof(Secreted))] public double D1 => 4.75 * Growth / (0.12 + Growth) * (Protein - Secreted) - Dilution * Secreted;
    [Derivative(nameof(Protein))] public double D2 => Glucose * Math.Exp(-5 * Glucose) / (0.1 + Glucose) * Cells - Dilution * Protein;
    [Derivative(nameof(Cells))] public double D3 => (Growth - Dilution) * Cells;
    [Derivative(nameof(Glucose))] public double D4 => -7.3 * Growth * Cells + Dilution * (20 - Glucose);
    [Derivative(nameof(Volume))] public double D5 => Feed;
    [Output] public double Yield => Secreted * Volume;

    private double Growth => 21.87 * Glucose / ((Glucose + 0.4) * (Glucose + 62.5));

    private double Dilution => Feed / Volume;

    public static Problem<ParkRamirez> Posed(int intervals = 15) =>
        Problem.For(new ParkRamirez()).Horizon(15, intervals).Maximize(Vars.Yield.AtEnd);
}

[Model]
public partial class Shuttle
{
    public const double Degree = Math.PI / 180;
    private const double Mass = 203000 / 32.174;

    [State(Min = 0)] public double Height = 260000;
    [State(Min = 0, Max = 89 * Degree)] public double Longitude;
    [State(Min = -89 * Degree, Max = 89 * Degree)] public double Latitude;
    [State(Min = 500)] public double Speed = 25600;
    [State(Min = -89 * Degree, Max = 89 * Degree)] public double Path = -Degree;
    [State(Min = 0, Max = 90 * Degree)] public double Azimuth = 90 * Degree;
    [Control(Min = -90, Max = 90)] public double Attack = 17.4;
    [Control(Min = -89 * Degree, Max = Degree)] public double Bank;

    [Derivative(nameof(Height))] public double DHeight => Speed * Math.Sin(Path);
    [Derivative(nameof(Longitude))] public double DLongitude => Speed * Math.Cos(Path) * Math.Sin(Azimuth) / (Radius * Math.Cos(Latitude));
    [Derivative(nameof(Latitude))] public double DLatitude => Speed * Math.Cos(Path) * Math.Cos(Azimuth) / Radius;

    [Derivative(nameof(Speed))]
    public double DSpeed => -(0.07854 - 6.1592e-3 * Attack + 6.21408e-4 * Attack * Attack) * Force / Mass - Gravity * Math.Sin(Path);

    [Derivative(nameof(Path))]
    public double DPath => Lift * Math.Cos(Bank) / (Mass * Speed) + (Speed / Radius - Gravity / Speed) * Math.Cos(Path);

    [Derivative(nameof(Azimuth))]
    public double DAzimuth => Lift * Math.Sin(Bank) / (Mass * Speed * Math.Cos(Path)) + DLongitude * Math.Sin(Latitude);

    [Output]
    public double Heating =>
        17700
        * Math.Sqrt(Density)
        * Math.Pow(1e-4 * Speed, 3.07)
        * (1.0672181 + Attack * (-0.019213774 + Attack * (2.1286289e-4 - 1.0117249e-6 * Attack)));

    private double Radius => 20902900 + Height;

    private double Gravity => 1.4076539e16 / (Radius * Radius);

    private double Density => 0.002378 * Math.Exp(-Height / 23800);

    private double Force => 0.5 * 2690 * Density * Speed * Speed;

    private double Lift => (-0.20704 + 0.029244 * Attack) * Force;

    public static Problem<Shuttle> Posed(int intervals = 100) =>
        Problem
            .For(new Shuttle())
            .Horizon(2000, intervals)
            .FreeFinalTime()
            .PiecewiseLinear(Vars.Attack, Vars.Bank)
            .Guess(Vars.Bank, time => -75 * Degree * (1 - time / 2000))
            .SubjectTo(Vars.Height.AtEnd.EqualTo(80000), Vars.Speed.AtEnd.EqualTo(2500), Vars.Path.AtEnd.EqualTo(-5 * Degree))
            .Maximize(Vars.Latitude.AtEnd / Degree);
}
