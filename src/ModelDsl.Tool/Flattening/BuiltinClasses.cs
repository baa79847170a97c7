using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>The language's own classes, and the units, constants and functions of the Standard Library that most models use.</summary>
internal static class BuiltinClasses
{
    public const string FileName = "(built in)";
    public const string Optimization = "$Optimization";
    public const string Objective = "objective";
    public const string Integrand = "objectiveIntegrand";

    // Each line has a unit and its types. A minimum that the library gives follows the name.
    private const string SiUnits = """
        1 DimensionlessRatio Efficiency:0 MassFraction:0 MoleFraction:0 VolumeFraction PerUnit Emissivity Strain CoefficientOfFriction
        1 ReynoldsNumber PrandtlNumber NusseltNumber MachNumber RatioOfSpecificHeatCapacities IsentropicExponent RelativeDensity:0
        rad Angle
        sr SolidAngle
        m Length PathLength Position Distance:0 Breadth:0 Height:0 Thickness:0 Radius:0 Diameter:0 Wavelength
        m2 Area
        m3 Volume
        m4 SecondMomentOfArea
        s Time Duration Period
        rad/s AngularVelocity AngularFrequency
        rad/s2 AngularAcceleration
        m/s Velocity VelocityOfSound
        m/s2 Acceleration
        m/s3 Jerk
        Hz Frequency
        s-1 DampingCoefficient DecayConstant
        kg Mass:0
        kg/m3 Density:0 MassConcentration
        m3/kg SpecificVolume:0
        kg/m LinearDensity:0
        kg/m2 SurfaceDensity:0
        kg.m/s Momentum
        N.s Impulse
        kg.m2/s AngularMomentum
        kg.m2 MomentOfInertia Inertia
        N Force Weight
        N/m TranslationalSpringConstant SurfaceTension
        N.s/m TranslationalDampingConstant
        N.m Torque MomentOfForce
        N.m/A ElectricalTorqueConstant
        N.m/rad RotationalSpringConstant
        N.m.s/rad RotationalDampingConstant
        Pa Pressure AbsolutePressure:0 PressureDifference BulkModulus:0 Stress NormalStress ShearStress ModulusOfElasticity ShearModulus
        Pa.s DynamicViscosity:0
        m2/s KinematicViscosity:0 ThermalDiffusivity DiffusionCoefficient
        J Energy Work PotentialEnergy KineticEnergy Heat InternalEnergy Enthalpy
        J/m3 EnergyDensity
        W Power EnergyFlowRate EnthalpyFlowRate HeatFlowRate ActivePower RadiantPower
        kg/s MassFlowRate
        m3/s VolumeFlowRate
        K ThermodynamicTemperature:0 Temperature:0 Temp_K:0 TemperatureDifference
        K/s TemperatureSlope
        1/K LinearTemperatureCoefficient LinearExpansionCoefficient CubicExpansionCoefficient
        1/Pa Compressibility IsothermalCompressibility
        W/m2 HeatFlux DensityOfHeatFlowRate Irradiance
        W/(m.K) ThermalConductivity
        W/(m2.K) CoefficientOfHeatTransfer SurfaceCoefficientOfHeatTransfer
        m2.K/W ThermalInsulance
        K/W ThermalResistance
        W/K ThermalConductance
        J/K HeatCapacity Entropy
        J/(kg.K) SpecificHeatCapacity SpecificHeatCapacityAtConstantPressure SpecificHeatCapacityAtConstantVolume SpecificEntropy
        J/kg SpecificEnergy SpecificInternalEnergy SpecificEnthalpy
        A Current ElectricCurrent MagneticPotentialDifference
        A/s CurrentSlope
        A/m2 CurrentDensity
        A/m MagneticFieldStrength
        C Charge ElectricCharge
        V Voltage ElectricPotential PotentialDifference
        V/s VoltageSlope
        V/m ElectricFieldStrength
        F Capacitance:0
        F/m Permittivity:0
        H Inductance SelfInductance:0 MutualInductance
        H/m Permeability
        T MagneticFluxDensity
        Wb MagneticFlux
        Ohm Resistance Impedance Reactance
        Ohm.m Resistivity
        S Conductance Admittance
        S/m Conductivity
        mol AmountOfSubstance:0
        mol/s MolarFlowRate
        mol/m3 Concentration MolarDensity
        kg/mol MolarMass:0
        m3/mol MolarVolume:0
        J/mol MolarEnergy MolarInternalEnergy MolarEnthalpy ChemicalPotential
        J/(mol.K) MolarHeatCapacity MolarEntropy
        """;

    private const string OtherUnits = """
        degC Temperature_degC
        degF Temperature_degF
        deg Angle_deg
        rev/min AngularVelocity_rpm
        km/h Velocity_kmh
        d Time_day
        h Time_hour
        min Time_minute
        l Volume_litre
        kW.h Energy_kWh
        bar Pressure_bar
        cm2 Area_cm
        """;

    private const string Conversions = """
        to_degC u - 273.15
        from_degC u + 273.15
        to_deg 180 / Constants.pi * u
        from_deg Constants.pi / 180 * u
        to_rpm 30 / Constants.pi * u
        from_rpm Constants.pi / 30 * u
        to_kmh 3.6 * u
        from_kmh u / 3.6
        to_hour u / 3600
        from_hour 3600 * u
        to_minute u / 60
        from_minute 60 * u
        to_litre 1000 * u
        from_litre u / 1000
        to_bar u / 1e5
        from_bar 1e5 * u
        """;

    private static readonly string[] MathFunctions =
    [
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "sinh",
        "cosh",
        "tanh",
        "exp",
        "log",
        "log10",
    ];

    public static ClassDefinition[] All { get; } = ClassGrammar.Parse(FileName, Text()).Classes;

    public static Sort? SortOf(ClassDefinition definition) =>
        definition.Literals is not null ? Sort.Integer
        : definition.At.File != FileName ? null
        : definition.Name switch
        {
            "Real" => Sort.Real,
            "Integer" => Sort.Integer,
            "Boolean" => Sort.Boolean,
            "String" => Sort.Text,
            _ => null,
        };

    private static string Text() =>
        $$"""
            type Real end Real; type Integer end Integer; type Boolean end Boolean; type String end String;
            type StateSelect = enumeration(never, avoid, default, prefer, always);
            type AssertionLevel = enumeration(warning, error);
            class {{Optimization}}
              parameter Real startTime = 0 "The start of the horizon", finalTime = 1 "The end of the horizon";
              parameter Boolean static = false;
              Real {{Objective}}, {{Integrand}};
            end {{Optimization}};
            package Modelica
              package Units
                package SI {{Types(SiUnits)}} end SI;
                package NonSI {{Types(OtherUnits)}} end NonSI;
                package Conversions {{Functions(Conversions.Split('\n'))}} end Conversions;
              end Units;
              package SIunits
                extends Units.SI;
                type Temp_C = Real(unit = "degC");
                package Conversions extends Units.Conversions; package NonSIunits = Units.NonSI; end Conversions;
              end SIunits;
              package Constants
                constant Real pi = 3.141592653589793, e = 2.718281828459045, gamma = 0.5772156649015329, D2R = pi / 180, R2D = 180 / pi;
                constant Real eps = 2.220446049250313e-16, small = 2.2250738585072014e-308, inf = 1.7976931348623157e308;
                constant Real c = 299792458, g_n = 9.80665, G = 6.6743e-11, q = 1.602176634e-19, h = 6.62607015e-34, k = 1.380649e-23;
                constant Real N_A = 6.02214076e23, R = k * N_A, F = q * N_A, sigma = 2 * pi ^ 5 * k ^ 4 / (15 * h ^ 3 * c ^ 2);
                constant Real mu_0 = 1.25663706212e-6, epsilon_0 = 1 / (mu_0 * c * c), T_zero = -273.15;
              end Constants;
              package Math
                {{Functions(MathFunctions.Select(name => $"{name} .{name}(u)"))}}
                {{Functions(["asinh .log(u + sqrt(u * u + 1))", "acosh .log(u + sqrt(u * u - 1))"])}}
                function atan2 input Real u1, u2; output Real y = .atan2(u1, u2); end atan2;
              end Math;
              package Blocks
                package Interfaces
                  connector RealInput = input Real; connector RealOutput = output Real;
                  connector IntegerInput = input Integer; connector IntegerOutput = output Integer;
                  connector BooleanInput = input Boolean; connector BooleanOutput = output Boolean;
                end Interfaces;
              end Blocks;
              package Icons
                partial model Example end Example; partial package Package end Package; partial package ExamplesPackage end ExamplesPackage;
                partial function Function end Function; partial record Record end Record;
              end Icons;
            end Modelica;
            """;

    private static string Types(string table) =>
        string.Concat(
            from line in table.Split('\n')
            let words = line.Trim().Split(' ')
            from type in words[1..].Select(word => word.Split(':'))
            select $"type {type[0]} = Real(unit = \"{words[0]}\"{Attributes(type)});"
        );

    private static string Attributes(string[] type) =>
        (type is [_, var min] ? $", min = {min}" : "")
        + type[0] switch
        {
            "ThermodynamicTemperature" or "Temperature" or "Temp_K" => ", start = 288.15, nominal = 300",
            "AbsolutePressure" or "BulkModulus" => ", nominal = 1e5",
            "MassFraction" or "MoleFraction" => ", max = 1",
            _ => "",
        };

    private static string Functions(IEnumerable<string> lines) =>
        string.Concat(
            lines
                .Select(line => line.Split(' ', 2))
                .Select(words => $"function {words[0]} input Real u; output Real y = {words[1]}; end {words[0]};")
        );
}
